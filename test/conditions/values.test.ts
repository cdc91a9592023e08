import { describe, expect, test } from 'vitest';
import { following } from './rig.ts';

const when = (test, more) => following({ when: { topic: 't', ...test }, ...more });

describe('a value', () => {
  test.each(
    [
      [{ is: true }, ['ON', 'true', '1', '1.0', 'Yes', '"on"'], ['OFF', '2', 'open']],
      [{ is: ['Open', 'ajar'] }, ['OPEN', ' ajar\n'], ['closed', '']],
      [{ is_not: 'ok' }, ['failed', 'unavailable', ''], ['OK']],
      [{ is: 7.5 }, ['7.50', '+07.5'], ['75e-1', '-7.5', '75']],
      [{ is: 0 }, ['-0.0', 'off'], ['0.01']],
      [{ is: '12E450' }, ['12e450'], ['77E999']],
      [{ is: '12345678901234567890' }, ['12345678901234567890'], ['12345678901234567891']],
      [{ above: 30 }, ['30.5', '1e3', '41.5 °C', '80%', '55µg/m3', '31 kWh'], ['30', '-40', '29.9 °C']],
      [{ above: 10, below: 20 }, ['15'], ['10', '20', '25']],
      [{ is: 'unavailable' }, ['unavailable'], ['on']],
      [{ is_not: ['on', 'unknown'] }, ['off'], ['unknown']],
      [{ contains: 'OB' }, ['OB DISCHRG', 'ob', 'ALARM,OB'], ['OL', 'PROBE', 'OBOE ROB', 'OB_1']],
      [{ contains: ['low battery', 'jam'] }, ['a Low Battery!', 'paper-jam'], ['jammed', 'battery low']],
      [{ path: 'a.b.1', is: false }, [{ a: { b: [1, 0] } }], [{ a: { b: [0, true] } }, { a: { b: [0] } }]],
      [{ path: 'faults.0.code', is_not: 0 }, [{ faults: [{ code: 3 }] }], [{ faults: [] }]],
      [{ path: 'pm2.5', above: 50 }, [{ 'pm2.5': '51' }], [{ 'pm2.5': 3 }]],
      [{ path: 'dust.PM2.5', above: 35 }, [{ dust: { 'PM2.5': 80 } }], [{ dust: { PM2: 99, 'PM2.5': 3 } }]],
      [{ path: 'zones', is: 'porch' }, [{ zones: ['yard', 'porch'] }], [{ zones: ['yard'] }, { zones: [] }]],
      [
        { path: 'zones', is_not: 'porch' },
        [{ zones: ['yard'] }, { zones: [] }],
        [{ zones: ['yard', 'porch'] }],
      ],
      [{ path: 'cells', above: 4.2 }, [{ cells: [4, 4.3] }], [{ cells: [4, 4.1] }, { cells: [] }]],
      [{ path: 'faults.length', above: 0 }, [{ faults: [{}] }], [{ faults: [] }]],
      [{ is_not: '[]' }, ['["x"]'], ['[]']],
      [{ path: 'error', is_not: '' }, [{ error: 'jam' }], [{ error: '' }]],
      [
        { path: 'a.t', above: 8 },
        ['{"a":{"t":15},"b":{"t":nan}}', '{"a":{"t":9},"b":-Infinity}'],
        ['{"a":{"t":1},"b":inf}'],
      ],
      [{ path: 'a', is: 'a "nan" inf' }, ['{"a":"a \\"nan\\" inf","b":NaN}'], ['{"a":"x","b":NaN}']],
      [
        { path: 'print.state', is: 'FAILED' },
        [{ log: 'x'.repeat(250_000), print: { state: 'FAILED' } }],
        [{ print: { state: 'IDLE' } }],
      ],
    ].map(([test, ...rest]) => [JSON.stringify(test), test, ...rest]),
  )('passes or fails %s', (_, test, yes, no) => {
    const { hear } = when(test);
    for (const passes of yes)
      for (const fails of no) expect([hear(passes), hear(fails)]).toEqual([true, false]);
  });

  test.each(
    [
      [
        { is: 'on' },
        'on',
        ['unavailable', 'unknown', 'None', 'null', 'x'.repeat(300_000), Buffer.from([0xff, 0xd8, 0xff])],
      ],
      [{ contains: 'OB' }, 'OB', ['unavailable']],
      [{ above: 5 }, '9', ['unavailable', 'NaN', '{}', '2024-01-01', '12:30', '1,5', '3 of 5', '77E999', '']],
      [
        { path: 'v', is: 1 },
        { v: 1 },
        [{ battery: 3 }, { v: null }, '{"v":nan}', { v: {} }, '0', '{broken', '{"__proto__":{"v":0}}'],
      ],
    ].map(([test, ...rest]) => [JSON.stringify(test), test, ...rest]),
  )('that tells nothing leaves %s as it is', (_, test, passes, blanks) => {
    const { hear } = when(test);
    for (const blank of blanks) expect(hear(blank)).toBe(false);
    hear(passes);
    for (const blank of blanks) expect(hear(blank)).toBe(true);
  });

  test.each([{ is: 'on' }, { is_not: 'off' }, { above: 0 }])(
    'that is lost puts out an indicator with %j',
    (test) => {
      const { hear } = when(test, { indicator: true });
      expect([hear('1'), hear('unavailable'), hear('1')]).toEqual([true, false, true]);
    },
  );

  test('that is long is judged whole, and kept short', () => {
    const { hear, told, follower } = when({ contains: 'error' });
    expect(hear(`${'fine '.repeat(10_000)}error`)).toBe(true);
    expect(told().when.value).toHaveLength(64);
    expect(follower.alerts.get('a').latest.value.length).toBeLessThan(256);
  });
});

describe('a test that has read no value says why', () => {
  test.each(
    [
      [{ is: 1 }, [], 'nothing has come on t yet'],
      [
        { path: 'x', is: 1 },
        [{ a: 1, b: { c: [2] } }],
        'none of the messages on t has a value at "x": they have "a", "b.c"',
      ],
      [{ path: 'value_json.contact', is: 1 }, [{ a: 1 }, { contact: false }, 'up'], 'the path is "contact"'],
      [{ path: 'state', is: 1 }, [{ print: { State: 1 } }], 'the path is "print.State"'],
      [{ per: 'id', path: 'a', is: 1 }, [{ a: 1 }], 'has a value at "id"'],
      [{ path: 'x', is: 1 }, ['open'], 'are no JSON with fields'],
      [{ above: 1 }, ['warm\x1b[2J'], 't is "warm\\u001b[2J", which is no number'],
      [{ is: 1 }, ['x'.repeat(300_000)], 'larger than the 256 KiB'],
      [{ is: 1 }, [Buffer.from([0xff, 0xd8, 0xff])], 'are not text'],
      [{ is_not: 'online' }, [{ state: 'online' }], 'compared whole: add path, such as "state"'],
    ].map(([test, messages, words]) => [words, test, messages]),
  )('%s', (words, test, messages) => {
    const { hear, told, log, follower, wait } = when(test);
    follower.followed[0].subscribed();
    for (const message of [...messages, ...messages]) hear(message);
    expect(told().when.problem).toContain(words);
    wait(60_000);
    for (const message of messages) hear(message);
    expect(log.lines.filter((line) => !line.includes('raising'))).toEqual([expect.stringContaining(words)]);
  });

  test('but no longer once it has read one, whatever else its wildcard brings', () => {
    const { hear, told, log, follower, wait } = when({ topic: 'z/#', path: 'leak', is: true });
    follower.followed[0].subscribed();
    hear('online', 'z/bridge/state');
    hear({ leak: false }, 'z/cellar');
    hear({ contact: true }, 'z/door');
    wait(60_000);
    expect([told().when.problem, log.lines]).toEqual([null, []]);
  });

  test('also if it is a further one', () => {
    const { hear, told } = following({
      when: [
        { topic: 't', is: 1 },
        { topic: 'u', is: 1 },
      ],
    });
    hear('1');
    expect(told().when.problem).toBe('nothing has come on u yet');
  });

  test('and a refused subscription is a fault of the agent, until it is granted', () => {
    const { agent, told, follower } = when({ is: 1 });
    follower.followed[0].subscribed('the broker refused the subscription to t (not authorized)');
    expect(told().when.problem).toBe('the broker refused the subscription to t (not authorized)');
    expect(agent.faults).toEqual([expect.stringMatching(/"a" is deaf.*not authorized/)]);
    follower.followed[0].subscribed();
    expect(agent.faults).toEqual([]);
  });
});
