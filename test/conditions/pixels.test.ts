import { describe, expect, test } from 'vitest';
import { following } from './rig.ts';

describe('an LED for each source', () => {
  const leds = [{ name: 'Kitchen', pin: 17 }, { name: 'garage', pin: 18 }, { pin: 22 }];
  const board = (more) =>
    following({ leds: '{source}', when: { topic: '+/status', is: 'down' }, ...more }, { leds });

  test('shows each on the LED of its name, and touches no other', () => {
    const { hear, state, agent } = board();
    hear('down', 'garage/status');
    const touched = [];
    agent.on('led', ({ ref }) => touched.push(ref));
    hear('down', 'kitchen/status');
    expect([touched, state('kitchen').alert]).toEqual([['Kitchen'], 'a']);
    hear('up', 'garage/status');
    expect([state('kitchen').alert, state('garage').alert]).toEqual(['a', null]);
  });

  test('lists the sources that have none, and never takes a name for a pin', () => {
    const { hear, told, withdraw } = board();
    expect([hear('down', '22/status'), hear('up', 'shed/status')]).toEqual([false, false]);
    expect(told()).toMatchObject({
      raised: false,
      leds: [],
      per_source: true,
      when: { without_led: ['22', 'shed'] },
    });
    withdraw('shed/status');
    expect(told().when.without_led).toEqual(['22']);
  });

  test('is acknowledged and cleared LED by LED, and cannot be raised by hand', () => {
    const { hear, send, sources } = board();
    for (const name of ['kitchen', 'garage']) hear('down', `${name}/status`);
    send('garage/alert/above', { mode: 'on', priority: 99 });
    send('alert', 'ACK');
    expect(sources()).toEqual({ kitchen: 'acknowledged', garage: 'active' });
    send('garage/alert/a', '');
    expect(sources()).toEqual({ kitchen: 'acknowledged', garage: 'dismissed' });
    expect(send('alert/a', 'ON').error.code).toBe('unsupported');
  });
});

const strip = {
  strips: [{ name: 'bar', type: 'ws2812', count: 8 }],
  leds: [{ name: 'meter', strip: 'bar' }, { pin: 17 }],
};

describe('fill', () => {
  test.each([
    ['60%', 60],
    [60, 60],
    ['0.5', 0.5],
    ['12,5 %', 12.5],
    [57, 57],
    [0, 0],
  ])('reads %j as %d', (fill, read) => {
    const { send, state } = following([], strip);
    send('meter/mode', { fill });
    expect(state('meter')).toMatchObject({ mode: 'on', fill: read });
  });

  test('belongs to its command, as a mode does', () => {
    const { send, state } = following([], strip);
    const fillAfter = (payload) => send('meter/mode', payload).ok && state('meter').fill;
    const commands = [{ mode: 'blink_slow', fill: 30 }, { color: 'red' }, 'off', 'toggle', 'on'];
    expect(commands.map(fillAfter)).toEqual([30, 30, undefined, 30, undefined]);
  });

  test('is refused for one light, and left out there by a declared alert', () => {
    const { send, state } = following({ fill: 50 }, strip);
    expect([send('17/mode', { fill: 5 }).error.code, send('meter/mode', { fill: 101 }).error.code]).toEqual([
      'unsupported',
      'invalid_value',
    ]);
    send('alert/a', 'ON');
    expect([state('meter').fill, state(17).fill]).toEqual([50, undefined]);
  });
});

describe('a gauge', () => {
  const gauge = (range) => {
    const tools = following({ when: { topic: 'p/+', above: -1 }, gauge: range }, strip);
    const fillAfter = ([value, name = 'a']) => {
      tools.hear(String(value), `p/${name}`);
      tools.wait(1000);
      return tools.state('meter').fill;
    };
    return { ...tools, fillAfter };
  };

  test('shows the share of its range, and the least bit of it', () => {
    const { fillAfter } = gauge({ from: 10, to: 210 });
    expect([[60], [5], [10.001], [999], ['110 W'], ['unavailable']].map(fillAfter)).toEqual([
      25, 0, 0.1, 100, 50, 50,
    ]);
  });

  test('follows the highest source that shows', () => {
    const { fillAfter } = gauge({});
    expect(
      [
        [20, 'a'],
        [70, 'b'],
        [30, 'a'],
        [10, 'b'],
        [-5, 'a'],
      ].map(fillAfter),
    ).toEqual([20, 70, 70, 30, 10]);
  });

  test('moves once a second at most, keeps its beat, and ends at the last value', () => {
    const { hear, wait, agent, state } = gauge({});
    let states = 0;
    agent.on('led', ({ ref }) => ref === 'meter' && states++);
    for (let value = 1; value <= 50; value++) {
      hear(String(value), 'p/a');
      wait(70);
    }
    wait(1000);
    expect([states, state('meter').fill, agent.leds.find('meter').startedAt]).toEqual([5, 50, 0]);
  });
});
