import { describe, expect, test, vi } from 'vitest';
import { alerts as alertsSetting } from '../../src/config/alerts.ts';
import { read } from '../../src/parse/values.ts';
import { fakeMachine, HOUR, led, MINUTE, SECOND } from '../store/machine.ts';

vi.mock('../../src/store/file.ts', { spy: true });
vi.mock('../../src/store/moment.ts', { spy: true });

const leds = [led('hall', 17), led('desk', 18)];

function launch(machine, alerts, more) {
  return machine.launch({
    leds,
    alerts: read(alertsSetting, alerts, 'alerts'),
    offlineAfterMs: 10 * SECOND,
    ...more,
  });
}

/** Does something in one run, stops it, and starts another with the settings as they are then. */
async function restarted(first, act, { second = first, downMs = 0, ...more } = {}) {
  const machine = fakeMachine();
  const run = launch(machine, first);
  run.follower.setOnline(true);
  await act(run, machine);
  await run.stop();
  machine.kill(downMs);
  return { machine, run: launch(machine, second, more) };
}

const leak = { name: 'a', when: { topic: 'z/+', is: 'wet' } };

test('each source comes back in its state, with its value', async () => {
  const alert = { ...leak, latch: true, when: { ...leak.when, for_ms: '1min' } };
  const { machine, run } = await restarted(
    [alert],
    async (run, machine) => {
      for (const [name, word] of [['d', 'OFF'], ['k', 'ACK'], ['l'], ['a']]) {
        run.hear('wet', `z/${name}`);
        await machine.pass(MINUTE);
        if (word) run.send('alert/a', word);
      }
      run.hear('dry', 'z/l');
      run.hear('wet', 'z/p');
    },
    { downMs: 50 * SECOND },
  );
  expect(run.sources()).toEqual({
    a: 'active',
    l: 'latched',
    k: 'acknowledged',
    d: 'dismissed',
    p: 'pending',
  });
  expect(run.told('a').when).toMatchObject({ value: 'wet', problem: null });
  await machine.pass(10 * SECOND);
  expect(run.sources().p).toBe('active');
});

describe('a source outlives an edit', () => {
  const hot = { name: 'a', when: { topic: 't', above: 30 } };
  const edited = async (change, act = (run) => run.hear('35')) =>
    (await restarted([hot], act, { second: [{ ...hot, ...change, when: { ...hot.when, ...change.when } }] }))
      .run;

  test.each([
    ['for_ms', { when: { for_ms: '1h' } }, 'a'],
    ['the name', { name: 'b' }, 'b'],
    ['a limit that it still passes', { when: { above: 34 } }, 'a'],
    ['a limit that it fails', { when: { above: 40 } }, null],
    ['an until that it passes', { when: { above: 40 }, until: { below: 38 } }, null],
    ['an until that it fails', { when: { above: 40 }, until: { below: 33 } }, 'a'],
    ['an until on another topic', { when: { above: 40 }, until: { topic: 'u', below: 38 } }, 'a'],
    ['the path, but not of that', { when: { path: 'x' } }, null],
  ])('of %s', async (_, change, alert) => {
    expect((await edited(change)).state('hall').alert).toBe(alert);
  });

  test('and is judged again if it was normal', async () => {
    expect((await edited({ when: { above: 10 } }, (run) => run.hear('20'))).state('hall').alert).toBe('a');
  });

  test('of its name while it is dismissed, and a new alert on the same value has a state of its own', async () => {
    const second = [
      { ...hot, name: 'b' },
      { ...hot, name: 'c' },
    ];
    const { run } = await restarted([hot], (run) => [run.hear('35'), run.send('alert/a', 'OFF')], { second });
    expect(run.state('hall').alerts).toEqual(['c']);
  });

  test('of the names and the order of two alerts on one value', async () => {
    const very = { name: 'b', when: { topic: 't', above: 33 } };
    const second = [
      { ...very, name: 'c' },
      { ...hot, name: 'd' },
    ];
    const { run } = await restarted([hot, very], (run) => [run.hear('35'), run.send('alert/a', 'OFF')], {
      second,
    });
    expect(run.state('hall').alerts).toEqual(['c']);
  });

  test('of its name and its limit at once', async () => {
    const run = await edited({ name: 'b', when: { above: 31 } }, (run) => [
      run.hear('35'),
      run.send('alert/a', 'OFF'),
    ]);
    expect(run.sources('b')).toEqual({ '': 'dismissed' });
  });

  test.each([
    ['an event', (is) => ({ event: { topic: 't', is } })],
    ['a latch', (is) => ({ when: { topic: 't', is }, latch: true })],
    ['an until', (is) => ({ when: { topic: 't', contains: is }, until: { topic: 'reset' } })],
  ])('but %s does not pass to another alert that looks for another word', async (_, alertFor) => {
    const second = [{ name: 'flood', ...alertFor('flood') }];
    const { run } = await restarted([{ name: 'fire', ...alertFor('fire') }], (run) => run.hear('fire'), {
      second,
    });
    expect(run.state('hall').alerts).toEqual([]);
  });

  test('but not of the latch or the time that its state rested on', async () => {
    const first = [
      { ...leak, latch: true },
      { ...leak, name: 'b', ttl_ms: 1, when: { topic: 't', is: 1 } },
    ];
    const second = first.map(({ name, when }) => ({ name, when }));
    const { run } = await restarted(
      first,
      async (run, machine) => {
        for (const value of ['wet', 'dry']) run.hear(value, 'z/a');
        run.hear('1');
        await machine.pass(SECOND);
      },
      { second },
    );
    expect(run.state('hall').alerts).toEqual(['b']);
  });
});

test('further tests, a long value and an event come back', async () => {
  const alerts = [
    {
      name: 'a',
      when: [
        { topic: 't', contains: 'error' },
        { topic: 'u', is: 1 },
      ],
    },
    { name: 'b', event: { topic: 'failed' }, until: { topic: 'started' } },
  ];
  const { run } = await restarted(alerts, (run) => [
    run.hear(`${'x '.repeat(500)}error`),
    run.hear('1', 'u'),
    run.hear('', 'failed'),
  ]);
  expect(run.state('hall').alerts).toEqual(['b', 'a']);
});

test.each([
  [9 * SECOND, 'a'],
  [10 * SECOND, null],
])('after a stop of %d ms an indicator shows %s', async (downMs, alert) => {
  const { machine, run } = await restarted([{ ...leak, indicator: true }], (run) => run.hear('wet', 'z/a'), {
    downMs,
  });
  expect(run.state('hall').alert).toBe(alert);
  await machine.pass(SECOND);
  expect(run.state('hall').alert).toBeNull();
});

test('after a reboot an indicator is out, though the clock has yet to tell how long the machine was off', async () => {
  const machine = fakeMachine();
  const alerts = [
    { ...leak, indicator: true },
    { ...leak, name: 'alarm' },
  ];
  const first = launch(machine, alerts);
  first.follower.setOnline(true);
  first.hear('wet', 'z/a');
  await first.stop();
  machine.reboot({ uptimeMs: SECOND, clockMovedMs: 0 });
  const run = launch(machine, alerts);
  run.follower.setOnline(true);
  expect(run.state('hall').alerts).toEqual(['alarm']);
  run.hear('wet', 'z/a', { kind: 'repeated' });
  expect(run.state('hall').alerts).toEqual(['a', 'alarm']);
});

test('a source that has ended by its time stays so', async () => {
  const { run } = await restarted(
    [{ ...leak, ttl_ms: 100 }],
    async (run, machine) => {
      run.hear('wet', 'z/a');
      await machine.pass(SECOND);
    },
    { second: [{ ...leak, ttl_ms: '1h' }] },
  );
  expect(run.sources()).toEqual({ a: 'ended' });
});

test('a test says that nothing has come only if nothing came before the restart either', async () => {
  const alerts = [leak, { name: 'b', when: { topic: 'u', silent_ms: '1h' } }];
  const { run } = await restarted(alerts, (run) => run.hear('dry', 'z/a'));
  expect(['a', 'b'].map((name) => run.told(name).when.problem)).toEqual([null, 'nothing has come on u yet']);
});

test('silence counts the time that the machine was off, once its clock is set', async () => {
  const machine = fakeMachine();
  const alerts = [{ name: 'a', when: { topic: 't', silent_ms: '1h' } }];
  launch(machine, alerts).hear('alive');
  await machine.pass(SECOND);
  machine.reboot({ uptimeMs: 20 * SECOND, clockMovedMs: 0 });
  const run = launch(machine, alerts);
  expect(run.state('hall').alerts).toEqual([]);
  machine.stepClock(HOUR);
  await machine.pass(SECOND);
  expect(run.state('hall').alerts).toEqual(['a']);
});

describe('what was raised by hand', () => {
  test('is over if its time ran out, though an LED was added', async () => {
    const { run } = await restarted([{ name: 'a' }], (run) => run.send('alert/a', { ttl_ms: 2500 }), {
      downMs: 3000,
      leds: [...leds, led('new', 4)],
    });
    expect([run.state('hall').alerts, run.state('new').alerts]).toEqual([[], []]);
  });

  test('keeps its changed fields, its time, its cleared LEDs and its acknowledgement', async () => {
    const { machine, run } = await restarted(
      [{ name: 'a' }],
      (run) => {
        run.send('alert/a', { durations_ms: [30], priority: 70, ttl_ms: '1min' });
        run.send('desk/alert/a', '');
        run.send('hall/alert/own', { mode: 'blink_slow', priority: 69 });
        run.send('desk/alert/well', { mode: 'on', indicator: true });
        for (const name of ['a', 'own']) run.send(`alert/${name}`, 'ACK');
      },
      { downMs: 50 * SECOND },
    );
    expect(run.agent.attention).toBe(false);
    run.send('alert', 'ACK');
    expect(['hall', 'desk'].map(run.state)).toMatchObject([
      { alerts: ['a', 'own'], acknowledged: true },
      { alerts: ['well'], acknowledged: undefined },
    ]);
    await machine.pass(10 * SECOND);
    expect(run.state('hall')).toMatchObject({ alerts: ['own'], mode: 'on' });
  });

  test('loses the time that the machine was off, once its clock is set', async () => {
    const machine = fakeMachine();
    const alerts = [{ name: 'hand' }, { ...leak, ttl_ms: '1h' }];
    const first = launch(machine, alerts);
    first.send('alert/hand', { ttl_ms: '1h' });
    first.hear('wet', 'z/a');
    await machine.pass(SECOND);
    machine.reboot({ uptimeMs: 20 * SECOND, clockMovedMs: 0 });
    const run = launch(machine, alerts);
    expect(run.state('hall').alerts).toEqual(['a', 'hand']);
    machine.stepClock(HOUR);
    await machine.pass(SECOND);
    expect(run.state('hall').alerts).toEqual([]);
  });
});

test('alerts of one priority keep their order, however they were raised', async () => {
  const { run } = await restarted([leak, { name: 'hand' }], (run) => {
    run.send('hall/alert/first', 'on');
    run.hear('wet', 'z/a');
    run.send('hall/alert/middle', 'on');
    run.send('alert/hand', 'ON');
    run.send('hall/alert/last', 'on');
  });
  expect(run.state('hall').alerts).toEqual(['last', 'hand', 'middle', 'a', 'first']);
});

test('an alert with an LED for each source keeps its place on each', async () => {
  const { run } = await restarted([{ ...leak, leds: '{source}' }], (run) => {
    run.hear('wet', 'z/hall');
    for (const led of ['hall', 'desk']) run.send(`${led}/alert/own`, 'on');
    run.hear('wet', 'z/desk');
  });
  expect(['hall', 'desk'].map((led) => run.state(led).alerts)).toEqual([
    ['own', 'a'],
    ['a', 'own'],
  ]);
});

test('an ACK that was queued during a stop finds what was raised before it', async () => {
  const { run } = await restarted(
    [leak, { name: 'hand' }],
    (run) => {
      run.hear('wet', 'z/a');
      run.send('alert/hand', 'ON');
      run.send('hall/alert/own', 'on');
    },
    { downMs: HOUR },
  );
  for (const alert of ['a', 'hand', 'own']) run.agent.apply({ kind: 'acknowledge', alert }, 1 - HOUR);
  expect(run.agent.attention).toBe(false);
});

describe('the disk', () => {
  test.each([
    ['values and pending sources', { when: { topic: 'z/+', above: 50, for_ms: '1h' } }],
    ['a moving gauge', { when: { topic: 'z/0', above: -1 }, gauge: {} }],
  ])('gets %s once a minute', async (_, alert) => {
    const machine = fakeMachine();
    const run = launch(machine, [{ name: 'a', ...alert }]);
    for (let second = 0; second < 170; second++) {
      run.hear(String((second * 37) % 100), `z/${second % 3}`);
      await machine.pass(SECOND);
    }
    expect(machine.writes()).toBe(3);
  });

  test('gets the end of a dismissal at once, so that a crash cannot hide the next fault', async () => {
    const machine = fakeMachine();
    const first = launch(machine, [leak]);
    first.hear('wet', 'z/a');
    first.send('alert/a', 'OFF');
    await machine.pass(SECOND);
    first.hear('dry', 'z/a');
    await machine.pass(SECOND);
    machine.kill();
    const run = launch(machine, [leak]);
    run.hear('wet', 'z/a');
    expect(run.state('hall').alert).toBe('a');
  });

  test('gets a second fault at once, though the LED stays as it is, but only one such in a minute', async () => {
    const machine = fakeMachine();
    const first = launch(machine, [leak]);
    for (const name of ['a', 'b', 'c']) {
      first.hear('wet', `z/${name}`);
      await machine.pass(SECOND);
    }
    expect(machine.writes()).toBe(2);
    await machine.pass(MINUTE + SECOND);
    first.hear('wet', 'z/d');
    await machine.pass(SECOND);
    machine.kill();
    expect(Object.keys(launch(machine, [leak]).sources()).sort()).toEqual(['a', 'b', 'c', 'd']);
  });

  test('gets a new fault beside an acknowledged one at once', async () => {
    const machine = fakeMachine();
    const first = launch(machine, [leak]);
    for (const name of ['a', 'c']) first.hear('wet', `z/${name}`);
    first.send('alert/a', 'ACK');
    await machine.pass(SECOND);
    first.hear('wet', 'z/b');
    await machine.pass(SECOND);
    machine.kill();
    expect(launch(machine, [leak]).sources()).toEqual({ a: 'acknowledged', b: 'active', c: 'acknowledged' });
  });

  test('gets a raised alert once, however many LEDs show it', async () => {
    const machine = fakeMachine();
    launch(machine, [{ name: 'flood' }]).send('alert/flood', 'ON');
    await machine.pass(SECOND);
    expect(machine.text().match(/flood/g)).toHaveLength(1);
  });
});
