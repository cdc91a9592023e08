// The agent on a fake clock, and a look-alike of WLED over real sockets.
import { lookup } from 'node:dns/promises';
import { setImmediate } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Agent } from '../../../src/agent/agent.ts';
import { DEFAULT_LIMITS } from '../../../src/agent/options.ts';
import { selectHardware } from '../../../src/hardware/select.ts';
import { connectClient } from '../../support/client.ts';
import { install } from '../../support/embled.ts';
import { digital, pixels, strip } from '../remote.ts';
import { startWled } from './wled-look-alike.js';

// No test asks a real name server.
vi.mock('node:dns/promises', () => ({ lookup: vi.fn() }));

const [RED, BLUE, DARK] = [
  [255, 0, 0],
  [0, 0, 255],
  [0, 0, 0],
];
const red = { mode: 'on', color: { r: 255, g: 0, b: 0 } };
const blue = { mode: 'on', color: { r: 0, g: 0, b: 255 } };
const resolvesTo = (address) => vi.mocked(lookup).mockResolvedValue({ address });

async function lookAlike(options) {
  const wled = await startWled(options);
  onTestFinished(wled.close);
  return wled;
}

/** The LED `a` has all pixels but the last, which is `b`. `prepare` may change the look-alike and the lookup. */
async function start({ count = 2, name = '127.0.0.1', prepare = () => {}, ...options } = {}) {
  const wled = await lookAlike({ count, ...options });
  resolvesTo('127.0.0.1');
  prepare(wled);
  const host = wled.host.replace('127.0.0.1', name);
  const wirings = { a: pixels(...Array(count - 1).keys()), b: pixels(count - 1), pin: digital(17) };
  const hardware = await selectHardware({
    backend: 'auto',
    wirings: Object.values(wirings),
    strips: [strip('wled', { count, host, device: undefined })],
  });
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance'] });
  const leds = Object.entries(wirings).map(([name, wiring]) => ({ name, wiring, level: 'high' }));
  const agent = new Agent(hardware, { leds, profiles: [], limits: DEFAULT_LIMITS, offlineAfterMs: 10_000 });
  onTestFinished(() => {
    agent.stop();
    vi.useRealTimers();
  });
  agent.start();

  /** Lets time pass, and returns each picture that showed meanwhile. The sockets get a turn at each step. */
  async function watch(ms) {
    const seen = [];
    for (let passed = 0; passed <= ms; passed += 50) {
      if (passed > 0) vi.advanceTimersByTime(50);
      await setImmediate();
      await wled.settled();
      const picture = JSON.stringify(wled.picture());
      if (picture !== seen.at(-1)) seen.push(picture);
    }
    return seen.map((picture) => JSON.parse(picture));
  }
  return {
    wled,
    agent,
    watch,
    show: (led, show, alert) => agent.apply({ kind: 'show', led, show, alert }),
    faults: () => agent.leds.all.map((led) => led.fault),
  };
}

describe('a WLED strip', () => {
  it('is left alone while every LED is off, and gets a command with no time passing', async () => {
    const { wled, watch, show } = await start();
    expect([await watch(2000), wled.packets]).toEqual([['own'], []]);
    show('a', red);
    expect(await watch(0)).toEqual([[RED, DARK]]);
  });

  it('shows a steady picture on at most two packets a second, though two in three are lost', async () => {
    const { wled, watch, show } = await start();
    wled.loses = () => wled.packets.length % 3 !== 1;
    show('a', red);
    expect(await watch(10_000)).toEqual([[RED, DARK]]);
    expect(wled.packets.length).toBeLessThanOrEqual(20);
  });

  it('is kept through a dark pause, however long, and is given back when the pattern ends', async () => {
    const { watch, show } = await start();
    show('a', { ...red, mode: { durationsMs: [100, 3000], repeat: 2, smooth: false } }, 'bell');
    expect(await watch(6300)).toEqual([[RED, DARK], [DARK, DARK], [RED, DARK], [DARK, DARK], 'own']);
  });

  it('is given back only when the last LED is off, and no alert keeps one dark', async () => {
    const { agent, watch, show } = await start();
    show('a', red);
    show('b', { mode: 'off' }, 'quiet');
    show('a', { mode: 'off' });
    expect((await watch(3000)).at(-1)).toEqual([DARK, DARK]);
    agent.apply({ kind: 'clear', led: 'b', alert: 'quiet' });
    expect(await watch(0)).toEqual(['own']);
  });

  it('fades out before it is given back', async () => {
    const { watch, show } = await start();
    show('a', red);
    show('a', { mode: 'off', transitionMs: 500 });
    const seen = await watch(600);
    expect([seen.length > 5, seen.indexOf('own')]).toEqual([true, seen.length - 1]);
  });

  it('is taken at once by an alert that shows darkness', async () => {
    const { watch, show } = await start();
    show('a', { mode: 'off' }, 'quiet');
    expect(await watch(0)).toEqual([[DARK, DARK]]);
  });

  it('shows a fill, and lights no further pixel while that fades out', async () => {
    const { watch, show } = await start({ count: 5 });
    show('a', { ...red, fill: 62.5 });
    expect(await watch(50)).toEqual([[RED, RED, [56, 0, 0], DARK, DARK]]);
    show('a', { mode: 'off', transitionMs: 500 });
    expect((await watch(400)).map((picture) => picture[3])).toEqual(Array(9).fill(DARK));
  });

  it('is dark until its timeout if the release is lost', async () => {
    const { wled, watch, show } = await start();
    wled.loses = ([, timeout]) => timeout === 0;
    show('a', red);
    await watch(50);
    show('a', { mode: 'off' });
    expect(await watch(2100)).toEqual([[DARK, DARK], 'own']);
  });

  it.each([490, 491, 979])(
    'of %i pixels shows them all, also after a lost frame or a restart',
    async (count) => {
      const { wled, watch, show } = await start({ count });
      const picture = [...Array(count - 1).fill(RED), BLUE];
      show('a', red);
      await watch(50);
      wled.loses = () => true;
      show('b', blue);
      await watch(50);
      wled.loses = () => false;
      expect((await watch(1800)).at(-1)).toEqual(picture);
      wled.restart();
      wled.packets.length = 0;
      expect((await watch(2000)).at(-1)).toEqual(picture);
      expect(wled.packets.length).toBeLessThanOrEqual(4);
    },
  );

  it('gets no frames faster than it can pass them on, and always the last', async () => {
    const { wled, watch, show } = await start({ count: 400 });
    for (const brightness of [50, 100, 150, 255]) show('b', { ...blue, brightness });
    expect((await watch(50)).at(-1).at(-1)).toEqual(BLUE);
    expect(wled.packets).toHaveLength(2);
  });

  it("keeps the faintest light above what WLED's default brightness rounds to dark", async () => {
    const { watch, show } = await start();
    show('a', { ...red, brightness: 1 });
    expect(await watch(0)).toEqual([[[2, 0, 0], DARK]]);
  });

  it('is given back at a stop, even one that keeps steady LEDs', async () => {
    const { agent, watch, show } = await start();
    show('a', red);
    agent.stop({ keepSteady: true });
    expect([await watch(0), vi.getTimerCount()]).toEqual([['own'], 0]);
  });

  it('gets its frames on the UDP port that it names', async () => {
    const { watch, show } = await start({ ownUdpPort: true });
    // Until it has answered, frames would go to a port that is not the test's.
    await watch(1000);
    show('a', red);
    expect(await watch(0)).toEqual([[RED, DARK]]);
  });
});

describe('a WLED controller', () => {
  const FINE = [undefined, undefined, undefined];
  let endLookup;

  it('that stops answering makes only its own LEDs faulty, and still gets their rhythm', async () => {
    const { wled, watch, show, faults } = await start();
    show('a', { ...red, mode: { durationsMs: [100, 100], repeat: Infinity, smooth: false } });
    await watch(1000);
    wled.answer = () => {};
    await watch(11_000);
    const silent = expect.stringContaining('WLED at 127.0.0.1 does not answer');
    expect(faults()).toEqual([silent, silent, undefined]);
    expect(await watch(1000)).toHaveLength(11);
    wled.answer = wled.tellInfo;
    await watch(9000);
    expect(faults()).toEqual(FINE);
  });

  it('may miss one answer', async () => {
    const { wled, agent, watch } = await start();
    const onFault = vi.fn();
    agent.on('fault', onFault);
    wled.answer = (response) => wled.requests.length !== 2 && wled.tellInfo(response);
    await watch(10_000);
    expect([wled.requests.length, onFault.mock.calls.length]).toEqual([3, 0]);
  });

  it.each([
    ['refuses connections', (wled) => wled.closeHttp()],
    ['answers 404', (wled) => (wled.answer = (response) => response.writeHead(404).end('no'))],
    ['answers null', (wled) => (wled.answer = (response) => response.end('null'))],
    ['never ends its answer', (wled) => (wled.answer = (response) => response.write('{'))],
    [
      'redirects',
      (wled) => (wled.answer = (response) => response.writeHead(302, { location: '/elsewhere' }).end()),
    ],
  ])('that %s counts as reached', async (_name, prepare) => {
    const { wled, watch, show, faults } = await start({ prepare });
    show('a', red);
    expect([await watch(4000), faults()]).toEqual([[[RED, DARK]], FINE]);
    expect(wled.requests).not.toContain('/elsewhere');
  });

  it('gets the frame as soon as its name has resolved', async () => {
    const prepare = () => vi.mocked(lookup).mockReturnValue(new Promise((done) => (endLookup = done)));
    const { watch, show } = await start({ name: 'wled.test', prepare });
    show('a', red);
    endLookup({ address: '127.0.0.1' });
    expect(await watch(0)).toEqual([[RED, DARK]]);
  });

  it.each([
    ['fails', () => vi.mocked(lookup).mockRejectedValue(new Error('ENOTFOUND'))],
    ['hangs', () => vi.mocked(lookup).mockReturnValue(new Promise((done) => (endLookup = done)))],
  ])('whose lookup %s is faulty, and shows what was asked once it resolves', async (_name, prepare) => {
    const { watch, show, faults } = await start({ name: 'wled.test', prepare });
    show('a', red);
    show('pin', { mode: 'on' });
    expect(await watch(3100)).toEqual(['own']);
    const unknown = expect.stringContaining('wled.test does not resolve');
    expect(faults()).toEqual([unknown, unknown, undefined]);
    resolvesTo('127.0.0.1');
    endLookup?.({ address: '127.0.0.1' });
    expect([(await watch(7000)).at(-1), faults()]).toEqual([[RED, DARK], FINE]);
  });
});

describe('the built agent with a WLED strip', () => {
  const settingsFor = ({ host }, count = 2) => ({
    backend: 'auto',
    strips: [{ name: 'shelf', type: 'wled', host, count }],
    leds: [{ name: 'shelf', strip: 'shelf' }],
  });

  it('shows a command, and has given the strip back when it exits', async () => {
    const wled = await lookAlike({ count: 2 });
    const embled = await install(settingsFor(wled));
    const agent = await embled.run();
    const client = await connectClient(embled.url);
    await client.ask('embled/shelf/mode', { mode: 'on', color: 'red', id: 'test' });
    await expect.poll(wled.picture).toEqual([RED, RED]);
    expect(await agent.stop()).toBe(0);
    await wled.settled();
    expect([...wled.packets.at(-1)]).toEqual([2, 0]);
  });

  it('is told by doctor that the controller has too few pixels', async () => {
    const { code, stdout } = await (await install(settingsFor(await lookAlike({ count: 2 }), 3))).cli(
      'doctor',
    );
    expect(stdout).toMatch(/^fault +strip shelf +WLED at .* has 2 pixels: lower count/m);
    expect(code).toBe(1);
  });
});

it.each([
  [2, 'ok', 'has 2 pixels'],
  [5, 'note', 'the rest go dark'],
  ['many', 'note', 'does not tell its pixel count'],
])('a controller that has %s pixels for a strip of 2 gets the verdict %s', async (count, verdict, text) => {
  const { host } = await lookAlike({ count });
  resolvesTo('127.0.0.1');
  const strips = [strip('wled', { count: 2, host, device: undefined })];
  const hardware = await selectHardware({ backend: 'auto', wirings: [pixels(0)], strips });
  expect(await hardware.examineStrip('bar')).toEqual([{ verdict, text: expect.stringContaining(text) }]);
});
