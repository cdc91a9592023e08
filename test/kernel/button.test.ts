import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { connectClient } from '../support/client.ts';
import { install } from '../support/embled.ts';
import { freePort } from '../support/process.ts';
import { boardModel, gpioChip } from './devices.ts';

const [RED, HORN, BUTTON] = [17, 22, 27];
const SLOW_MS = 120_000;

async function setUp(level) {
  boardModel('Raspberry Pi 5 Model B Rev 1.0');
  const chip = gpioChip('pinctrl-rp1');
  const pullFile = `/sys/bus/gpio/devices/${chip.name}/sim_gpio${BUTTON}/pull`;
  const [pressed, released] = level === 'low' ? ['pull-down', 'pull-up'] : ['pull-up', 'pull-down'];
  const press = (down) => writeFileSync(pullFile, down ? pressed : released);
  const embled = await install({
    backend: 'auto',
    leds: { red: RED, horn: { pin: HORN, buzzer: true } },
    alerts: { leak: { leds: { red: 'blink_medium', horn: 'on' } } },
    acknowledge: { pin: BUTTON, level },
  });
  const shows = (line, value) => expect.poll(() => chip.level(line)).toBe(value);
  async function blinks() {
    for (const value of [1, 0, 1, 0, 1, 0]) await shows(RED, value);
  }
  // Until the agent sets the pull, the line is at the level of a press.
  press(true);
  const pull = () => readFileSync(pullFile, 'utf8').trim();
  return { embled, chip, press, pull, released, shows, blinks };
}

describe('the acknowledge button on a real kernel', () => {
  it('silences nothing while it is stuck, and then acknowledges as it goes down', async () => {
    const { embled, chip, press, pull, released, shows, blinks } = await setUp('high');
    await embled.launch('run').says(/online at/, SLOW_MS);
    expect(pull()).toBe(released);
    const client = await connectClient(embled.url);

    press(true);
    await client.publish('embled/alert/leak', 'ON');
    await blinks();
    expect(chip.level(HORN)).toBe(1);
    press(false);
    await blinks();
    expect(chip.level(HORN)).toBe(1);
    press(true);
    await shows(HORN, 0);
    await expect.poll(() => client.last('embled/red/state')).toMatchObject({ acknowledged: true });
  });

  it('takes a press that bounces, with no broker', async () => {
    const { embled, chip, press, pull, released, shows, blinks } = await setUp('low');
    const first = embled.launch('run');
    await first.says(/online at/, SLOW_MS);
    await (await connectClient(embled.url)).ask('embled/alert/leak', { state: 'ON', id: 1 });
    await first.stop();

    press(true);
    const agent = embled.launch('run', '--mqtt-url', `mqtt://127.0.0.1:${await freePort()}`);
    await expect.poll(pull, { timeout: SLOW_MS }).toBe(released);
    await blinks();
    expect(chip.level(HORN)).toBe(1);
    for (const down of [true, false, true, false, true, false, true]) press(down);
    await shows(HORN, 0);
    expect(chip.level(RED)).toBe(1);
    expect(agent.output).not.toContain('online at');

    expect((await embled.cli('doctor', '--timeout', '1')).stdout).toMatch(
      /button +the running agent has GPIO 27/,
    );
    await agent.stop();
    expect((await embled.cli('doctor', '--timeout', '1')).stdout).toMatch(/button +GPIO 27 is high/);
  });
});
