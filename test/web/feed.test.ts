import { EventEmitter, once } from 'node:events';
import { Writable } from 'node:stream';
import { describe, expect, it, vi } from 'vitest';
import { Follower } from '../../src/conditions/follower.ts';
import { Topics } from '../../src/protocol/topics.ts';
import { channelDuty } from '../../src/render/color.ts';
import { createLog } from '../../src/util/log.ts';
import { Feed } from '../../src/web/feed.ts';
import { Glow } from '../../src/web/page/glow.ts';
import { HEARTBEAT_MS, updated } from '../../src/web/page/wire.ts';
import { rig } from '../agent/rig.ts';

function setUp(options) {
  const tools = rig(options);
  const link = Object.assign(new EventEmitter(), { online: false });
  const { agent } = tools;
  const follower = new Follower(
    agent.options.alerts,
    agent,
    createLog('error', () => {}),
  );
  const feed = new Feed({ agent, link, follower, topics: new Topics('embled'), name: 'test', strips: [] });

  /** A slow reader takes one event each time that it is told to. */
  function watch({ slow = false } = {}) {
    const reader = new Writable({
      highWaterMark: slow ? 1 : 2 ** 20,
      write(chunk, _, done) {
        reader.updates.push(JSON.parse(String(chunk).slice('data:'.length)));
        if (slow) reader.takeNext = done;
        else done();
      },
    });
    reader.updates = [];
    reader.view = () => reader.updates.reduce(updated, undefined);
    reader.led = () => reader.view().leds[0];
    feed.add(reader);
    tools.wait(0);
    return reader;
  }
  return { ...tools, link, follower, watch };
}

describe('the feed', () => {
  it('sends everything first, then only the LED that changed', () => {
    const { watch, send, wait } = setUp({ leds: [{ pin: 17 }, { pin: 18 }, { pin: 22 }] });
    const { updates, view } = watch();
    send('18/mode', 'on');
    wait(100);
    expect(updates.map(Object.keys)).toEqual([
      ['catalog', 'health', 'leds', 'declared', 'now'],
      ['leds', 'now'],
    ]);
    expect(updates[1].leds).toHaveLength(1);
    expect(view().leds.map(({ ref, lasting }) => `${ref} ${lasting.mode}`)).toEqual([
      '17 off',
      '18 on',
      '22 off',
    ]);
  });

  it('sends only the condition that heard something, a few times for a flood', () => {
    const { watch, wait, follower } = setUp({
      alerts: [
        { name: 'cold', when: { topic: 'cellar', below: -5 } },
        { name: 'hot', when: { topic: 'attic', above: 900, is_not: 999, for_ms: '1min' } },
      ],
    });
    const { updates } = watch();
    for (let value = 801; value <= 1000; value++) {
      wait(1);
      follower.followed[1].hear({ kind: 'live', topic: 'attic', payload: Buffer.from(String(value)) });
    }
    wait(100);
    expect(updates.length).toBeLessThanOrEqual(6);
    const rule = 'when attic is not 999 and above 900, for 1min';
    expect(Object.keys(updates.at(-1))).toEqual(['declared', 'now']);
    expect(updates.at(-1).declared).toMatchObject([
      { name: 'hot', raised: false, when: { rule, due_at: 60_200, last: { value: '1000' } } },
    ]);
  });

  it('sends as little for one changed LED among 300 as among 10', () => {
    const [few, many] = [10, 300].map((count) => {
      const names = Array.from({ length: count }, (_, index) => `m${index}`);
      const { watch, send, wait } = setUp({
        limits: { leds: count },
        strips: [{ name: 'bar', type: 'ws2812', count }],
        leds: names.map((name, pixels) => ({ name, strip: 'bar', pixels })),
        alerts: [{ name: 'down', leds: names }],
      });
      const { updates } = watch();
      send('m3/alert/down', 'on');
      wait(100);
      expect(Object.keys(updates[1])).toEqual(['health', 'leds', 'declared', 'now']);
      return JSON.stringify(updates[1]).length;
    });
    expect(many).toBeLessThan(1.02 * few);
  });

  it('sends as little for one machine of a board of 300 as for one of 30', () => {
    const [few, many] = [30, 300].map((count) => {
      const names = Array.from({ length: count }, (_, index) => `m${index}`);
      const { watch, wait, follower } = setUp({
        limits: { leds: count },
        strips: [{ name: 'bar', type: 'ws2812', count }],
        leds: [{ names, strip: 'bar' }],
        alerts: [{ name: 'up', leds: '{source}', mode: 'on', when: { topic: 'f/+', is: 'online' } }],
      });
      const tell = (name, status) =>
        follower.followed[0].hear({ kind: 'live', topic: `f/${name}`, payload: Buffer.from(status) });
      for (const name of names) tell(name, 'online');
      const { updates } = watch();
      tell('m3', 'offline');
      wait(100);
      expect(updates[1].leds).toMatchObject([{ ref: 'm3', alerts: [] }]);
      return JSON.stringify(updates.slice(1)).length;
    });
    expect(many).toBeLessThan(1.02 * few);
  });

  it.each([
    [{ pin: 17, level: 'low' }, 'GPIO 17 · active-low'],
    [{ pins: { red: 5, green: 6, blue: 13 }, driver: 'pwm' }, 'GPIO 5, 6, 13 · PWM'],
    [{ chip: 'mcp23017', pin: 3 }, 'mcp23017 line 3'],
    [{ chip: 'pca9685', pin: 3, driver: 'pwm' }, 'pca9685 channel 3 · PWM'],
    [{ strip: 'bar', pixels: '0-3, 7' }, 'bar pixels 0-3, 7'],
    [{ system: 'blink1' }, 'USB light blink1'],
    [{ system: 'ACT' }, 'system LED ACT'],
  ])('tells the wiring %j', (wiring, words) => {
    const { watch } = setUp({
      strips: [{ name: 'bar', type: 'ws2812', count: 8 }],
      leds: [{ name: 'hall', ...wiring }],
    });
    expect(watch().led().wiring).toBe(words);
  });

  it('sends heartbeats, and no edges', () => {
    const { watch, send, wait } = setUp();
    send('17/mode', 'blink_fast');
    const { updates } = watch();
    wait(2 * HEARTBEAT_MS);
    expect(updates.slice(1)).toEqual([{ now: HEARTBEAT_MS }, { now: 2 * HEARTBEAT_MS }]);
  });

  it('makes a few updates of a flood, and the last one is true', () => {
    const { watch, send, wait } = setUp();
    const reader = watch();
    for (let brightness = 1; brightness <= 200; brightness++) {
      send('18/mode', { brightness, driver: 'pwm' });
      wait(1);
    }
    wait(100);
    expect(reader.updates.length).toBeLessThanOrEqual(6);
    expect(reader.led().showing.brightness).toBe(200);
  });

  it('queues nothing for a slow reader, holds up no other, and catches it up', () => {
    const { watch, send, wait } = setUp();
    const [slow, quick] = [watch({ slow: true }), watch()];
    const queued = slow.writableLength;
    for (const mode of ['on', 'off', 'blink_slow']) {
      send('17/mode', mode);
      wait(HEARTBEAT_MS);
    }
    expect(slow.writableLength).toBe(queued);
    expect(quick.led().lasting.mode).toBe('blink_slow');
    slow.takeNext();
    wait(100);
    expect(slow.updates).toHaveLength(2);
    expect(slow.led().lasting.mode).toBe('blink_slow');
    expect(slow.updates[1].catalog.claimable.map(({ pin }) => pin)).not.toContain(17);
  });

  it('has no timer and no listener once the last reader has left, and starts again for the next', async () => {
    const { watch, send, agent, link, follower } = setUp();
    const listeners = () =>
      [agent, link, follower].flatMap((each) => each.eventNames().flatMap((name) => each.listeners(name)));
    const before = listeners();
    const reader = watch();
    send('17/mode', 'on');
    await once(reader.destroy(), 'close');
    expect([vi.getTimerCount(), listeners()]).toEqual([0, before]);
    vi.advanceTimersByTime(100);
    expect(watch().led().lasting.mode).toBe('on');
  });

  it('tells the alerts in order, when each ends, and which can be cleared', () => {
    const { watch, send, wait, agent } = setUp({ leds: [{ pin: 17, offline: 'blink_slow' }] });
    agent.setOnline(false);
    wait(10_000);
    send('17/alert/door', { mode: 'blink_fast', priority: 70 });
    send('17/mode', { mode: 'on', ttl_ms: 5000 });
    expect(watch().led().alerts).toEqual([
      {
        name: 'offline',
        mode: 'blink_slow',
        priority: 101,
        ends_at: null,
        clearable: false,
        acknowledged: false,
      },
      { name: 'door', mode: 'blink_fast', priority: 70, ends_at: null, clearable: true, acknowledged: false },
      { name: null, mode: 'on', priority: 50, ends_at: 15_000, clearable: false, acknowledged: false },
    ]);
  });

  const DIMMABLE = { pin: 18, driver: 'pwm' };
  const RGB = { pins: { red: 18, green: 23, blue: 24 } };
  const colors = ['red', 'teal', 'orange'];

  it.each([
    [DIMMABLE, { mode: 'on' }],
    [DIMMABLE, { mode: 'off' }],
    [DIMMABLE, { mode: 'pulse_triple' }],
    [DIMMABLE, { mode: 'blink_slow', sync: true }],
    [DIMMABLE, { mode: 'breathe' }],
    [DIMMABLE, { durations_ms: [104, 50, 300], repeat: 3 }],
    [DIMMABLE, { durations_ms: [400], repeat: 2, smooth: true }],
    [DIMMABLE, { mode: 'blink_fast', priority: 10 }],
    [{ pin: 18 }, { mode: 'breathe' }],
    [{ pin: 18 }, { mode: 'on', priority: 10 }],
    [RGB, { mode: 'pulse_double', colors }],
    [
      { ...RGB, driver: 'pwm' },
      { mode: 'blink_fast', colors, brightness: 100, sync: true },
    ],
    [
      { ...RGB, driver: 'pwm' },
      { durations_ms: [300], smooth: true, colors, priority: 10 },
    ],
  ])(
    'gives a page that opens late enough to follow the pins of %j through %j, at night',
    (wiring, command) => {
      const { watch, send, wait, duty } = setUp({
        leds: [{ name: 'hall', ...wiring }],
        alerts: [{ name: 'test', priority: 90, ...command }],
        night: { brightness: 40 },
      });
      wait(1230);
      send('night', 'ON');
      expect(send('alert/test', 'ON').ok).toBe(true);
      wait(370);
      const glow = new Glow(watch().led().showing);
      for (let step = 0; step < 400; step++) {
        const { tint, level } = glow.at(performance.now());
        const duties = tint.map((share) => channelDuty(share * level, Math.max(...tint) * level));
        expect([duty(18)].flat()).toEqual(duties.map((each) => expect.closeTo(each, 9)));
        wait(10);
      }
    },
  );
});
