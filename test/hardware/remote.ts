import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { scratch } from '../support/scratch.ts';

const SERVE = [process.execPath, fileURLToPath(new URL('serve.js', import.meta.url))];

export const digital = (...pins) => ({ driver: 'digital', pins });
export const pwm = (...pins) => ({ driver: 'pwm', pins });
export const system = (name) => ({ driver: 'system', name });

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
    inspect: (wiring, others = []) => call('inspect', wiring, others),
    async open(wiring, duties) {
      const index = await call('open', wiring, duties);
      return { write: (next) => call('write', index, next), close: () => call('close', index) };
    },
  };
}
