import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { connectClient } from '../support/client.ts';
import { install } from '../support/embled.ts';
import { hasVirtualPi, virtualPi } from '../support/virtual-pi.ts';
import { dutyOf, historyOf } from './pin-state.ts';
import { decodePulses } from './pixels/decode.ts';

async function start(leds, machine, strips) {
  const pi = virtualPi(machine);
  const embled = await install({ leds, strips }, { pi });
  const agent = await embled.run();
  const client = await connectClient(embled.url);
  return {
    pi,
    agent,
    client,
    set: (led, command) => client.ask(`embled/${led}/mode`, { ...command, id: 'test' }),
    duties: (...pins) => pins.map((pin) => dutyOf(pi.events(), pin)),
  };
}

describe.skipIf(!hasVirtualPi)("the built agent on rpio's native addon", () => {
  it('dims with gamma, inverted for an active-low LED, and leaves both dark at exit', async () => {
    const { agent, set, duties } = await start([
      { pin: 18, driver: 'pwm' },
      { pin: 19, driver: 'pwm', level: 'low' },
    ]);
    expect(duties(18, 19)).toEqual([0, 1]);
    for (const pin of [18, 19]) await set(pin, { mode: 'on', brightness: 128 });
    expect(duties(18, 19)).toEqual([expect.closeTo(0.2, 1), expect.closeTo(0.8, 1)]);
    expect(await agent.stop()).toBe(0);
    expect(duties(18, 19)).toEqual([0, 1]);
  });

  it('blinks a PWM LED between dark and its brightness', async () => {
    const { pi, set } = await start([{ pin: 12, driver: 'pwm' }]);
    await set(12, { mode: 'blink_fast', brightness: 128 });
    const dimmed = expect.closeTo(0.2, 1);
    await expect.poll(() => historyOf(pi.events(), 12).slice(0, 5)).toEqual([0, dimmed, 0, dimmed, 0]);
  });

  it('fades upwards through the steps between', async () => {
    const { pi, set, duties } = await start([{ pin: 13, driver: 'pwm' }]);
    await set(13, { mode: 'on', transition_ms: 1000 });
    await expect.poll(() => duties(13)).toEqual([1]);
    const history = historyOf(pi.events(), 13);
    expect(history.length).toBeGreaterThan(3);
    expect(history).toEqual(history.toSorted((a, b) => a - b));
  });

  it('changes the driver of a claimed pin after off, and keeps its channel for it', async () => {
    const { set, duties } = await start([]);
    await set(18, { mode: 'on' });
    expect(await set(18, { mode: 'on', driver: 'pwm' })).toMatchObject({ error: { code: 'conflict' } });
    await set(18, { mode: 'off' });
    await set(18, { mode: 'on', driver: 'pwm', brightness: 128 });
    expect((await set(12, { mode: 'on', driver: 'pwm' })).error.message).toContain('share PWM channel 0');
    expect(duties(18, 12)).toEqual([expect.closeTo(0.2, 1), null]);
  });

  it('shows the nearest of seven colours on a common-anode LED, and says which', async () => {
    const { client, set, duties } = await start([
      { name: 'rgb', pins: { red: 22, green: 23, blue: 24 }, level: 'low' },
    ]);
    expect(duties(22, 23, 24)).toEqual([1, 1, 1]);
    await set('rgb', { mode: 'on', color: 'gold' });
    expect(duties(22, 23, 24)).toEqual([0, 0, 1]);
    await expect.poll(() => client.last('embled/rgb/state').color).toEqual({ r: 255, g: 255, b: 0 });
  });

  it('maps /dev/mem only once PWM is asked for', async () => {
    const { agent, set } = await start([]);
    const maps = () => readFileSync(`/proc/${agent.child.pid}/maps`, 'utf8');
    await set(17, { mode: 'on' });
    expect(maps()).not.toMatch(/\/dev\/mem$/m);
    await set(18, { mode: 'on', driver: 'pwm' });
    expect(maps()).toMatch(/\/dev\/mem$/m);
  });

  it('runs the other LEDs while the pins are not permitted, and shows what was asked once they are', async () => {
    const files = { '/sys/class/leds/ACT/brightness': '0' };
    const leds = [{ pin: 17 }, { name: 'act', system: 'ACT' }];
    const { pi, client, set, duties } = await start(leds, { user: 'nobody', files });
    expect(await set('act', { mode: 'on' })).toMatchObject({ ok: true });
    expect((await set(17, { mode: 'on' })).error.message).toContain('usermod -aG gpio');
    chmodSync(pi.path('dev/gpiomem'), 0o600);
    await expect.poll(() => client.last('embled/17/state')).toMatchObject({ state: 'ON' });
    expect(duties(17)).toEqual([1]);
  });

  it.each([
    [undefined, '0'],
    ['low', '0'],
    ['high', '1'],
  ])("lights a Pi 5's ACT, at level %s, by writing %s", async (level, written) => {
    const files = { '/sys/class/leds/ACT/brightness': '?' };
    const model = 'Raspberry Pi 5 Model B Rev 1.0';
    const { pi } = await start([{ name: 'act', system: 'ACT', level, initial: 'on' }], { model, files });
    expect(readFileSync(pi.path('sys/class/leds/ACT/brightness'), 'utf8').trim()).toBe(written);
  });

  it('shows two LEDs on a strip in one frame, and ends with a dark one', async () => {
    const leds = [
      { name: 'ci', strip: 'bar', pixels: '0-1', initial: { color: 'red' } },
      { name: 'door', strip: 'bar', pixels: 3, initial: { color: 'blue' } },
    ];
    const files = { '/dev/spidev0.0': '' };
    const { pi, agent } = await start(leds, { files }, [{ name: 'bar', type: 'ws2812', count: 4 }]);
    const frames = () => decodePulses(readFileSync(pi.path('dev/spidev0.0')), 3_200_000, 'ws2812');
    const lit = [0, 255, 0, 0, 255, 0, 0, 0, 0, 0, 0, 255];
    await expect.poll(frames).toEqual([lit]);
    expect(await agent.stop()).toBe(0);
    expect(frames().at(-1)).toEqual(Array(12).fill(0));
  });

  it("lights a Pi 5's PIO strip when its device appears, and notices when it goes", async () => {
    const strips = [{ name: 'bar', type: 'ws2812', count: 2, device: '/dev/leds0' }];
    const leds = [{ name: 'ci', strip: 'bar', initial: { color: 'red' } }];
    const { pi, client } = await start(leds, { model: 'Raspberry Pi 5 Model B Rev 1.0' }, strips);
    const state = () => client.last('embled/ci/state');
    await expect.poll(() => state()?.error?.message).toContain('dtoverlay=ws2812-pio,gpio=N,num_leds=2');
    writeFileSync(pi.path('dev/leds0'), '');
    await expect.poll(() => [...readFileSync(pi.path('dev/leds0'))]).toEqual([255, 0, 0, 0, 255, 0, 0, 0]);
    await expect.poll(state).toMatchObject({ state: 'ON' });
    rmSync(pi.path('dev/leds0'));
    await expect.poll(state).toMatchObject({ state: null });
  });

  it.each([
    ['with rpio on a Pi 5', { model: 'Raspberry Pi 5 Model B' }, { backend: 'rpio' }, 'set backend to auto'],
    [
      'with PWM on a pin that has none',
      {},
      { leds: [{ pin: 17, driver: 'pwm' }] },
      'use GPIO 12, 13, 18 or 19',
    ],
    [
      'with PWM and no root',
      { user: 'gpio' },
      { leds: [{ pin: 18, driver: 'pwm' }] },
      'dtoverlay=pwm,pin=18',
    ],
  ])('refuses to start %s, in one line that names the fix', async (_name, machine, settings, fix) => {
    const pi = virtualPi(machine);
    const { code, stderr } = await (await install(settings, { pi })).cli('run');
    expect(stderr.trim().split('\n')).toEqual([expect.stringContaining(fix)]);
    expect(code).not.toBe(0);
    expect(pi.events()).toEqual([]);
  });
});
