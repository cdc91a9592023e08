import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { scratch } from '../support/scratch.ts';

const SERVE = [process.execPath, fileURLToPath(new URL('serve.js', import.meta.url))];

export const digital = (...pins) => ({ driver: 'digital', pins });
export const pwm = (...pins) => ({ driver: 'pwm', pins });
export const system = (name) => ({ driver: 'system', name });
export const onChip = (chip, wiring) => ({ ...wiring, chip });
export const pixels = (...numbers) => ({ driver: 'pwm', pins: [], strip: { name: 'bar', pixels: numbers } });

const ORDERS = { ws2812: 'grb', sk6812: 'grbw', apa102: 'bgr', blinkt: 'bgr', wled: 'rgb' };

/** The strip that `pixels` are on. */
export function strip(type, changes = {}) {
  const device = type === 'blinkt' ? undefined : '/dev/spidev0.0';
  return { name: 'bar', type, count: 8, device, order: ORDERS[type], maxDuty: 1, ...changes };
}

/** A machine like `machine` whose kernel says that the processor is an ARMv6. */
export function withArmv6(machine = { command: (argv) => argv }) {
  const preload = 'data:text/javascript,import os from "node:os"; os.machine = () => "armv6l"';
  return { ...machine, command: ([node, ...rest]) => machine.command([node, '--import', preload, ...rest]) };
}

/**
 * `selectHardware` in a process of its own, on `machine` if given. Calls are asynchronous, and reject with
 * the message of a HardwareError. Any other error kills the process.
 */
export async function remoteHardware(options = {}, machine = { command: (argv) => argv }) {
  const [program, ...args] = machine.command(SERVE);
  const child = spawn(program, args, { stdio: ['ignore', 'inherit', 'inherit', 'ipc'] });
  const exited = once(child, 'exit');
  const kill = async () => {
    child.kill('SIGKILL');
    await exited;
  };
  onTestFinished(kill);

  async function call(...message) {
    child.send(message);
    const crash = exited.then(() => [{ refusal: 'the process crashed' }]);
    const [{ value, refusal }] = await Promise.race([once(child, 'message'), crash]);
    if (refusal) throw new Error(refusal);
    return value;
  }

  return {
    ...(await call('select', { backend: 'auto', wirings: [], stateDir: scratch(), ...options })),
    kill,
    pid: child.pid,
    /** What `onFault` has heard. */
    faults: () => call('faults'),
    about: () => call('about'),
    inspect: (wiring, others = []) => call('inspect', wiring, others),
    async open(wiring, duties) {
      const index = await call('open', wiring, duties);
      return { write: (next) => call('write', index, next), close: () => call('close', index) };
    },
  };
}
