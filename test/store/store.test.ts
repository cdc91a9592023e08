import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/agent/options.ts';
import { writeStateFile } from '../../src/store/file.ts';
import { fakeMachine, HOUR, led, MINUTE, SECOND } from './machine.ts';

vi.mock('../../src/store/file.ts', { spy: true });
vi.mock('../../src/store/moment.ts', { spy: true });

/** A machine whose agent has taken these commands and stored them. */
async function after(commands, options) {
  const machine = fakeMachine();
  const run = machine.launch(options);
  for (const command of commands) run.send(...command);
  await machine.pass(SECOND);
  return { machine, run };
}

async function expectAlertToEnd(machine, run, inMs) {
  await machine.pass(inMs - 1);
  expect(run.state(17).alert).toBe('healthy');
  await machine.pass(1);
  expect(run.state(17).alert).toBe(null);
}

const healthyFor = (ms) => ['17/alert/healthy', { mode: 'on', ttl_ms: ms }];

describe('writing', () => {
  test('a change is on disk within a second, also while more keep coming', async () => {
    const { machine, run } = await after([]);
    for (let brightness = 1; brightness <= 100; brightness++) {
      run.send('18/mode', { driver: 'pwm', brightness });
      await machine.pass(50);
      if (brightness < 20) continue;
      expect(JSON.parse(machine.text()).leds[0].lasting.brightness).toBeGreaterThan(brightness - 20);
    }
    expect(machine.writes()).toBeLessThanOrEqual(13);
  });

  test('an agent that was never commanded writes nothing', async () => {
    const { machine, run } = await after([], {
      leds: [led('hall', 17, { initial: { mode: 'blink_slow' } })],
    });
    await run.stop();
    expect(fs.readdirSync(machine.folder)).toEqual([]);
  });

  test('blinking, repeats, outages, a change undone at once and restarts write nothing', async () => {
    const options = { leds: [led('hall', 17, { offline: { mode: 'on' } })] };
    const { machine, run } = await after([['hall/mode', 'blink_slow']], options);
    for (const online of [false, true]) {
      run.agent.setOnline(online);
      run.send('hall/mode', 'off');
      run.send('hall/mode', 'blink_slow');
      await machine.pass(2 * MINUTE);
    }
    await run.stop();
    machine.launch(options);
    await machine.pass(2 * MINUTE);
    expect(machine.writes()).toBe(1);
  });

  test('a restart with a pin that only an alert has claimed writes nothing', async () => {
    const { machine } = await after([['17/alert/door', 'on'], healthyFor(HOUR)]);
    machine.kill(SECOND);
    machine.launch();
    await machine.pass(2 * MINUTE);
    expect(machine.writes()).toBe(1);
  });

  test('renewals are written once a minute, and the last is not forgotten', async () => {
    const { machine, run } = await after([healthyFor(HOUR)]);
    for (let beat = 0; beat < 120; beat++) {
      await machine.pass(5 * SECOND);
      run.send(...healthyFor(HOUR));
    }
    await machine.pass(5 * MINUTE);
    expect(machine.writes()).toBe(1 + 11);
    machine.kill();
    await expectAlertToEnd(machine, machine.launch(), 55 * MINUTE);
  });

  test('a renewal that waits holds up no change, and a shortened alert is a change', async () => {
    const { machine, run } = await after([healthyFor(HOUR)]);
    run.send(...healthyFor(HOUR));
    await machine.pass(SECOND);
    run.send(...healthyFor(MINUTE));
    await machine.pass(SECOND);
    machine.kill();
    await expectAlertToEnd(machine, machine.launch(), 59 * SECOND);
  });

  test('stopping writes what is outstanding, and not the darkness that follows', async () => {
    const { machine, run } = await after([]);
    run.send('17/mode', 'on');
    await run.stop();
    expect(machine.launch().state(17).mode).toBe('on');
  });

  test('a slow disk holds up no command, and gets one write at a time', async () => {
    const { machine, run } = await after([]);
    let finish;
    vi.mocked(writeStateFile).mockImplementationOnce(() => new Promise((resolve) => (finish = resolve)));
    for (const mode of ['on', 'blink_fast']) {
      run.send('17/mode', mode);
      expect(run.state(17).mode).toBe(mode);
      await vi.advanceTimersByTimeAsync(5 * SECOND);
    }
    expect(machine.writes()).toBe(1);
    finish();
    await machine.pass(SECOND);
    expect(machine.text()).toContain('blink_fast');
  });
});

describe('after a kill', () => {
  test('a pin is opened once, at the level that it had', async () => {
    const { machine } = await after([['4/mode', { mode: 'off', level: 'low' }]]);
    machine.kill();
    expect(machine.launch().opened.mock.calls).toEqual([
      [{ driver: 'digital', pins: [4] }, [1], expect.any(Function), undefined],
    ]);
  });

  test('alerts of one priority keep their order', async () => {
    const { machine } = await after(['b', 'c', 'a'].map((name) => [`17/alert/${name}`, 'on']));
    machine.kill();
    const { alerts } = machine.launch().agent.leds.find(17).layers;
    expect(alerts.map((alert) => alert.name)).toEqual(['a', 'c', 'b']);
  });

  test.each(['on', 'pulse_double'])('toggle returns to %s, not to the initial mode', async (mode) => {
    const options = { leds: [led('hall', 17, { initial: { mode: 'blink_fast' } })] };
    const { machine } = await after(
      [mode, 'off'].map((each) => ['hall/mode', each]),
      options,
    );
    machine.kill();
    const run = machine.launch(options);
    expect(run.state(17).mode).toBe('off');
    run.send('hall/mode', 'toggle');
    expect(run.state(17).mode).toBe(mode);
  });

  test('what ended in the meantime never shows', async () => {
    const { machine } = await after([
      ['profile', { durations_ms: [5000], repeat: 1, pin: 17 }],
      healthyFor(MINUTE),
    ]);
    machine.kill(MINUTE);
    const run = machine.launch();
    expect(run.opened.mock.calls[0][1]).toEqual([0]);
    expect(run.state(17)).toMatchObject({ mode: 'off', alert: null });
    expect(run.agent.profiles.defined).toEqual([]);
  });

  test('the offline pattern is not restored', async () => {
    const options = { leds: [led('hall', 17, { offline: { mode: 'blink_fast' } })] };
    const { machine, run } = await after([], options);
    run.agent.setOnline(false);
    run.send('hall/mode', 'on');
    await machine.pass(SECOND);
    expect(run.state(17).alert).toBe('offline');
    machine.kill();
    expect(machine.launch(options).state(17)).toMatchObject({ mode: 'on', alert: null });
  });
});

describe('the time that an alert has left', () => {
  test.each([-HOUR, 0, HOUR])('is exact within a boot, with the clock stepped by %i ms', async (stepMs) => {
    const { machine } = await after([healthyFor(MINUTE)]);
    machine.stepClock(stepMs);
    await machine.pass(9 * SECOND);
    machine.kill(20 * SECOND);
    await expectAlertToEnd(machine, machine.launch(), 30 * SECOND);
  });

  test.each([
    ['is right', 3 * MINUTE, 5 * MINUTE],
    ['stood still', 0, 7 * MINUTE],
    ['went back a year', -8760 * HOUR, 7 * MINUTE],
  ])('shrinks across a reboot after which the clock %s', async (_, clockMovedMs, leftMs) => {
    const { machine, run } = await after([healthyFor(10 * MINUTE)]);
    await machine.pass(2 * MINUTE - SECOND);
    await run.stop();
    machine.reboot({ uptimeMs: MINUTE, clockMovedMs });
    const next = machine.launch();
    machine.stepClock(-9000 * HOUR);
    await expectAlertToEnd(machine, next, leftMs);
  });

  describe('when the clock is set only after the agent has started', () => {
    /** The machine was off for 3 minutes, and its clock has not moved. */
    async function afterShutdown(commands) {
      const { machine, run } = await after(commands);
      await run.stop();
      machine.reboot({ uptimeMs: 9 * SECOND, clockMovedMs: 0 });
      return { machine, run: machine.launch(), setClock: () => machine.stepClock(3 * MINUTE) };
    }

    test.each([0, 20 * SECOND, 5 * MINUTE])(
      'is what was planned, if that is after %i ms',
      async (delayMs) => {
        const { machine, run, setClock } = await afterShutdown([healthyFor(10 * MINUTE)]);
        await machine.pass(delayMs);
        setClock();
        await expectAlertToEnd(machine, run, 7 * MINUTE - SECOND - delayMs);
      },
    );

    test.each(['before', 'after'])('is the same with a crash %s that', async (when) => {
      const { machine, setClock } = await afterShutdown([healthyFor(10 * MINUTE)]);
      if (when === 'after') setClock();
      await machine.pass(9 * SECOND);
      machine.kill();
      const next = machine.launch();
      if (when === 'before') setClock();
      // The write after the boot had the clock that was behind, by the 9 s of uptime too.
      await expectAlertToEnd(machine, next, 7 * MINUTE - (when === 'before' ? 19 : 10) * SECOND);
    });

    test('is none if it ran out while the machine was off, and the end is stored', async () => {
      const { machine, run, setClock } = await afterShutdown([healthyFor(MINUTE)]);
      setClock();
      await expectAlertToEnd(machine, run, SECOND);
      await machine.pass(SECOND);
      expect(JSON.parse(machine.text()).leds).toMatchObject([{ alerts: [] }]);
      expect(vi.getTimerCount()).toBe(0);
    });

    test('is untouched if it was renewed since the boot', async () => {
      const { machine, run, setClock } = await afterShutdown([healthyFor(MINUTE)]);
      run.send(...healthyFor(MINUTE));
      setClock();
      await expectAlertToEnd(machine, run, MINUTE);
    });

    test('shrinks with no jump in its rhythm, and no other alert is touched', async () => {
      const { machine, run, setClock } = await afterShutdown([
        ['17/alert/door', { mode: 'on', priority: 10 }],
        ['17/alert/healthy', { durations_ms: [700, 700], sync: true, ttl_ms: 10 * MINUTE }],
      ]);
      const { startedAt } = run.agent.leds.find(17);
      setClock();
      await machine.pass(MINUTE);
      expect(run.agent.leds.find(17).startedAt).toBe(startedAt);
      await machine.pass(6 * MINUTE);
      expect(run.state(17).alert).toBe('door');
    });
  });

  test('is gone if the clock has jumped past its end', async () => {
    const { machine } = await after([healthyFor(HOUR)]);
    machine.reboot({ uptimeMs: SECOND, clockMovedMs: 2 * HOUR });
    expect(machine.launch().state(17).alert).toBe(null);
  });

  test('runs out on a Pi that keeps losing power, and its clock with it', async () => {
    const { machine } = await after([healthyFor(MINUTE)]);
    const shown = [];
    for (let boot = 0; boot < 4; boot++) {
      machine.reboot({ uptimeMs: 20 * SECOND, clockMovedMs: -HOUR });
      shown.push(machine.launch().state(17).alert);
      await machine.pass(SECOND);
    }
    expect(shown).toEqual(['healthy', 'healthy', null, null]);
  });
});

describe('a file or disk in trouble', () => {
  test.each([
    ['empty', () => ''],
    ['cut short', (text) => text.slice(0, -20)],
    ['zeroed', (text) => '\0'.repeat(text.length)],
    ['of the wrong shape', (text) => text.replace('"alerts":[]', '"alerts":7')],
    ['JSON of something else', () => 'null'],
  ])('a file that is %s is set aside, and storing goes on', async (_, damage) => {
    const { machine } = await after([['17/mode', 'on']]);
    const damaged = damage(machine.text());
    fs.writeFileSync(machine.path, damaged);
    machine.kill();
    const run = machine.launch();
    run.send('18/mode', 'on');
    await machine.pass(SECOND);

    const aside = join(
      machine.folder,
      fs.readdirSync(machine.folder).find((name) => name.includes('damaged')),
    );
    expect(fs.readFileSync(aside, 'utf8')).toBe(damaged);
    expect(run.log.lines).toEqual([expect.stringContaining(`damaged: it is set aside as ${aside}`)]);
    expect(JSON.parse(machine.text()).leds).toMatchObject([{ led: 18 }]);
  });

  test('half a draft from a crash does no harm', async () => {
    const { machine } = await after([['17/mode', 'on']]);
    fs.writeFileSync(`${machine.path}.new`, '{"format":1,"sav');
    machine.kill();
    const run = machine.launch();
    run.send('17/mode', 'toggle');
    await run.stop();
    expect(machine.launch().state(17).mode).toBe('off');
    expect(fs.readdirSync(machine.folder)).toEqual(['embled.json']);
  });

  test('a newer format is left untouched', async () => {
    const machine = fakeMachine();
    fs.writeFileSync(machine.path, '{"format":4,"lamps":{}}');
    const run = machine.launch();
    run.send('17/mode', 'on');
    await machine.pass(2 * MINUTE);
    expect(run.state(17).mode).toBe('on');
    await run.stop();
    expect(machine.text()).toBe('{"format":4,"lamps":{}}');
    expect(run.log.lines).toEqual([expect.stringMatching(/^warn: .*format 4, from a newer embled/)]);
  });

  test('a file that cannot be read is not written either', async () => {
    const machine = fakeMachine();
    fs.mkdirSync(machine.path);
    const run = machine.launch();
    run.send('17/mode', 'on');
    await run.stop();
    expect(machine.writes()).toBe(0);
    expect(run.log.lines).toEqual([expect.stringMatching(/^warn: .*EISDIR.*Check state_dir/)]);
  });

  test.runIf(fs.existsSync('/dev/full'))(
    'a full disk keeps the old file, warns once, and is tried again',
    async () => {
      const { machine, run } = await after([['17/mode', 'on']]);
      const before = machine.text();
      fs.symlinkSync('/dev/full', `${machine.path}.new`);
      run.send('17/mode', 'blink_slow');
      await machine.pass(3 * MINUTE);
      expect(machine.text()).toBe(before);
      expect(machine.writes()).toBe(1 + 3);
      expect(run.log.lines).toEqual([expect.stringMatching(/^warn: cannot store state \(ENOSPC/)]);

      fs.rmSync(`${machine.path}.new`);
      await machine.pass(MINUTE);
      expect(machine.text()).toContain('blink_slow');
      expect(run.log.lines.at(-1)).toBe('info: state is being stored again');
    },
  );
});

describe('settings that changed between runs', () => {
  async function rerun(before, commands, options) {
    const { machine } = await after(commands, before);
    machine.kill();
    return machine.launch(options);
  }
  const leftOut = (cause) => [expect.stringMatching(`^warn: stored state left out: .*${cause}`)];

  test('an LED that is gone is left out, and the others show', async () => {
    const leds = [led('hall', 17), led('desk', 18)];
    const commands = leds.map(({ name }) => [`${name}/mode`, 'on']);
    const run = await rerun({ leds }, commands, { leds: leds.slice(1) });
    expect(run.state('desk').mode).toBe('on');
    expect(run.log.lines).toEqual(leftOut('no LED is named "hall"'));
  });

  test('a pin that was listed is not claimed when the list is gone', async () => {
    const run = await rerun({ leds: [led(undefined, 17, { level: 'low' })] }, [['17/mode', 'off']], {});
    expect(run.opened).not.toHaveBeenCalled();
    expect(run.log.lines).toEqual(leftOut('17'));
  });

  test('a claimed pin that is now listed keeps its mode, and takes the wiring of the settings', async () => {
    const command = ['17/mode', { mode: 'on', driver: 'pwm', brightness: 9 }];
    const run = await rerun({}, [command], { leds: [led('hall', 17, { level: 'low' })] });
    expect(run.opened.mock.calls).toEqual([
      [{ driver: 'digital', pins: [17] }, [0], expect.any(Function), undefined],
    ]);
    expect(run.log.lines).toEqual([]);
  });

  test('a new initial mode shows unless a command has set the lasting one', async () => {
    const leds = (mode) => [led('hall', 17, { initial: { mode } }), led('desk', 18, { initial: { mode } })];
    const commands = [
      ['hall/alert/door', 'on'],
      ['desk/mode', 'off'],
    ];
    const run = await rerun({ leds: leds('on') }, commands, { leds: leds('blink_slow') });
    expect(run.state('hall')).toMatchObject({ base: 'blink_slow', alert: 'door' });
    expect(run.state('desk').base).toBe('off');
  });

  test('a profile that the settings now define is theirs', async () => {
    const profiles = [{ name: 'sos', durationsMs: [50, 50], repeat: Infinity, smooth: false }];
    const run = await rerun({}, [['profile/sos', { durations_ms: [900, 900], pin: 17 }]], { profiles });
    expect(run.agent.leds.find(17).showing.pattern.durationsMs).toEqual([50, 50]);
    expect(run.log.lines).toEqual(leftOut('comes from the settings'));
  });

  test('lower limits keep what fits', async () => {
    const commands = [17, 18].map((pin) => [`${pin}/mode`, 'on']);
    const run = await rerun({}, commands, { limits: { ...DEFAULT_LIMITS, leds: 1 } });
    expect(run.agent.leds.all.map((each) => each.pin)).toEqual([17]);
    expect(run.log.lines).toEqual(leftOut('raise limits.leds'));
  });
});
