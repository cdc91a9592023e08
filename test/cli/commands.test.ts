import { describe, expect, test } from 'vitest';
import { connectClient, retainedAt } from '../support/client.ts';
import { install } from '../support/embled.ts';
import { freePort } from '../support/process.ts';

const leds = [
  { name: 'hall', pin: 17 },
  { name: 'build', pins: { red: 22, green: 23, blue: 24 }, driver: 'pwm' },
];

async function oneAgent(settings = {}) {
  const embled = await install({ leds, ...settings });
  const agent = await embled.run();
  const client = await connectClient(embled.url);
  return {
    embled,
    agent,
    client,
    cli: embled.cli,
    state: (led) => expect.poll(() => client.last(`embled/${led}/state`)),
  };
}

describe('set', () => {
  test('sends every field, and waits for the result', async () => {
    const { cli, state } = await oneAgent();
    const fields = '--durations-ms 100,200 --smooth --sync --color teal --brightness 40 --transition-ms 10';
    const more = '--ttl-ms 60000 --restore --priority 70 --level high --driver pwm --id mine';
    expect(await cli('set', 'build', ...`${fields} ${more}`.split(' '))).toMatchObject({
      code: 0,
      output: 'ok embled: set build to custom, over off, brightness 40, #008080\n',
    });
    await state('build').toMatchObject({
      mode: 'custom',
      base: 'off',
      brightness: 40,
      color: { r: 0, g: 128, b: 128 },
    });
  });

  test('prints what the LED really shows, and what hides its mode', async () => {
    const { cli, client } = await oneAgent();
    const said = async (...args) => (await cli('set', ...args)).output;
    expect(await said('HALL', 'toggle')).toBe('ok embled: set HALL to on\n');
    await client.ask('embled/hall/alert/door', { mode: 'blink_fast', id: 1 });
    expect(await said('17', 'blink_slow')).toBe(
      'ok embled: set 17 to blink_slow, but the alert door hides it with blink_fast\n',
    );
  });

  test('takes lists, shares and times as people type them', async () => {
    const { cli } = await oneAgent();
    for (const [words, outcome] of [
      [
        'build --durations-ms 100 0.9s --brightness 50% --ttl-ms 5min',
        'build to custom, over off, brightness 128',
      ],
      ['build blink_slow --colors red #00f', 'build to blink_slow, brightness 255, #ff0000 #0000ff'],
    ]) {
      expect((await cli('set', ...words.split(' '))).output).toContain(`ok embled: set ${outcome}`);
    }
  });

  test('fails with the refusal', async () => {
    const { cli } = await oneAgent();
    expect(await cli('set', 'hall', 'blnk_slow')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('did you mean "blink_slow"? (unknown_mode)'),
    });
    expect(await cli('set', 'a/#', 'on')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('without / + #'),
    });
  });

  test('fails when there is no broker, no such agent, or no answer', async () => {
    const { embled, cli, client, agent } = await oneAgent();
    expect(await cli('set', '17', 'on', '--to', 'other')).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('no agent or group'),
    });

    await client.publish('deaf/info', (await retainedAt(embled.url))['embled/info'], { retain: true });
    await client.publish('deaf/status', 'online', { retain: true });
    expect(await cli('set', '17', 'on', '--to', 'deaf', '--timeout', '2')).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('no answer in time'),
    });

    await agent.stop();
    expect(await cli('set', '17', 'on')).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('embled run'),
    });
  });

  test('is confirmed by an agent whose status someone has cleared', async () => {
    const { cli, client } = await oneAgent();
    await client.publish('embled/status', '', { retain: true });
    expect(await cli('set', 'hall', 'on')).toMatchObject({ code: 0, output: 'ok embled: set hall to on\n' });
    expect(await cli('status')).toMatchObject({ code: 1, stdout: expect.stringMatching(/embled +UNKNOWN/) });
  });

  test('with --retain leaves on the broker only what was accepted', async () => {
    const { embled, cli } = await oneAgent();
    expect((await cli('set', 'hall', 'on', '--retain')).code).toBe(0);
    expect((await cli('set', 'hall', 'nonsense', '--retain')).code).toBe(1);
    expect((await retainedAt(embled.url))['embled/hall/mode']).toEqual({ mode: 'on' });
  });
});

test('alert raises and clears, also on the broker', async () => {
  const { embled, cli, state } = await oneAgent();
  expect(
    (await cli('alert', 'raise', 'hall', 'door', 'blink_fast', '--priority', '80', '--retain')).code,
  ).toBe(0);
  await state('hall').toMatchObject({ alert: 'door', mode: 'blink_fast' });
  expect((await cli('alert', 'clear', 'hall', 'door', '--retain')).code).toBe(0);
  await state('hall').toMatchObject({ alert: null });
  expect(await retainedAt(embled.url)).not.toHaveProperty(['embled/hall/alert/door']);
});

test.each([
  ['set hall on --brightness 300', '--brightness'],
  ['set hall on --ttl-ms soon', '--ttl-ms'],
  ['set hall --durations-ms 100 0', '--durations-ms[1]'],
  ['set hall on --repeat 3', 'durations_ms'],
  ['set hall {"state":"TOGGLE"} --retain', 'toggle is no state'],
  ['set hall', 'nothing to show'],
  ['alert raise door --priority high', '--priority'],
  ['alert clear', '--all'],
  ['profile add sos 100 fast', 'durations[1]'],
  ['night dark', 'night'],
])('%s is a mistake on the command line, found with no broker', async (words, cause) => {
  const { cli } = await install();
  expect(await cli(...words.split(' '))).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
});

test('alert needs no mode, and says what it did not do', async () => {
  const { cli, state } = await oneAgent();
  const said = async (words) => (await cli('alert', ...words.split(' '))).output;
  expect(await said('raise hall smoke --priority 90')).toBe('ok embled: raised smoke on hall\n');
  await state('hall').toMatchObject({ alert: 'smoke', mode: 'blink_fast' });
  expect(await said('raise hall door off')).toMatch(
    /door on hall, but the alert smoke hides it with blink_fast\nwarning: .* a dark one/,
  );
  expect(await said('clear hall smoek')).toBe(
    'ok embled: there was no alert "smoek" on "hall": the raised ones are "smoke", "door"\n',
  );
  expect((await cli('status')).stdout).toMatch(/hall +ON +blink_fast +smoke +hides door, over off/);
  expect(await said('clear --all')).toBe('ok embled: cleared every alarm\n');
  await state('hall').toMatchObject({ alerts: [] });
});

test('declared alerts, identify and night each have a command', async () => {
  const { cli, state } = await oneAgent({ alerts: [{ name: 'door' }], night: { brightness: 10 } });
  expect((await cli('alert', 'raise', 'door', '--mode', 'blink_slow')).output).toBe(
    'ok embled: raised door\n',
  );
  await state('build').toMatchObject({ alert: 'door', mode: 'blink_slow' });
  expect((await cli('night', 'on')).output).toBe('ok embled: night is on\n');
  await state('build').toMatchObject({ night: true });
  expect((await cli('alert', 'clear', 'door')).output).toBe('ok embled: cleared door\n');
  await state('build').toMatchObject({ alert: null });
  expect(await cli('alert', 'raise', 'dor')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('did you mean "door"?'),
  });
  await cli('identify');
  await state('hall').toMatchObject({ alert: 'identify' });
});

test('status tells each alert with its sources, and why a test has no value, as text', async () => {
  const { cli, client, state } = await oneAgent({
    alerts: [
      { name: 'low', when: { topic: 'z/#', path: 'battery', below: 15 } },
      { name: 'bell', ttl_ms: 1, when: { topic: 'bell', is: 'pressed' } },
      { name: 'gate', when: { topic: 'gate', is: 'open' } },
      { name: 'door', when: { topic: 'door', path: 'value_json.contact', is: false } },
      { name: 'up', leds: '{source}', indicator: true, when: { topic: 'f/+', is_not: 'offline' } },
      { name: 'mail', priority: 1 },
    ],
  });
  await client.publish('bell', 'pressed');
  await client.publish('z/remote', { battery: 9 });
  await client.publish('z/lamp', { battery: 99 });
  await client.publish('door', { contact: false, '\x1b[2J': 1 });
  await client.publish('f/shed\u202e', '\x1b[31m');
  await client.publish('embled/alert/mail', 'ON');
  await state('hall').toMatchObject({ alerts: ['low', 'mail'] });
  await expect.poll(() => JSON.stringify(client.last('embled/alerts'))).toMatch(/"ended".*contact.*shed/);

  const { code, stdout } = await cli('status');
  for (const line of [
    /embled +low +raised +z\/# +"9", \d+ s ago/,
    /embled +low +remote +active +\d+ s ago +"9"/,
    /embled +bell +ended +bell/,
    /embled +gate +clear +gate +nothing has come/,
    /embled +door +clear +door +.*contact/,
    /embled +up +shed\\u202e +active, but has no LED +\d+ s ago.*\n(?!.*has no LED)/,
    /embled +mail +\(by hand\) +raised +\d+ s ago/,
  ])
    expect(stdout).toMatch(line);
  for (const absent of ['lamp', 'dismissed', '\x1b', '\u202e']) expect(stdout).not.toContain(absent);
  expect(code).toBe(0);
});

test('alert ack acknowledges one alert or all that show, and status tells it', async () => {
  const { cli, client, state } = await oneAgent({
    alerts: [{ name: 'door', leds: ['build'] }],
    mqtt: { groups: ['all'] },
  });
  await client.ask('embled/hall/alert/smoke', { mode: 'blink_fast', id: 1 });
  await client.ask('embled/alert/door', { id: 2 });
  expect((await cli('alert', 'ack', 'smoke', '--to', 'all')).output).toBe('ok embled: acknowledged smoke\n');
  await state('hall').toMatchObject({ alert: 'smoke', acknowledged: true });
  expect(client.last('embled/build/state')).not.toHaveProperty('acknowledged');
  expect((await cli('alert', 'ack')).output).toBe('ok embled: acknowledged each alarm that shows\n');
  await state('build').toMatchObject({ alert: 'door', acknowledged: true });
  expect((await cli('status')).stdout).toMatch(/hall +ON +on +smoke +acknowledged/);
});

test('status calls an alarm that was cleared while its cause lasts dismissed', async () => {
  const alerts = [{ name: 'stopped', latch: true, when: { topic: 'press', is_not: 'running' } }];
  const { cli, client, state } = await oneAgent({ alerts });
  await client.publish('press', 'jammed');
  await state('hall').toMatchObject({ alert: 'stopped' });
  await client.ask('embled/alert', { state: 'ACK', id: 1 });
  await cli('alert', 'clear', 'stopped');
  expect((await cli('status')).stdout).toMatch(/stopped +dismissed +press.*stopped +press +dismissed/s);
});

test('set takes a fill, and tells it', async () => {
  const strips = [{ name: 'bar', type: 'ws2812', count: 8 }];
  const { cli } = await oneAgent({ strips, leds: [{ name: 'meter', strip: 'bar' }] });
  expect((await cli('set', 'meter', '--fill', '60%')).output).toMatch(/set meter to on, .*fill 60%/);
});

test('profile adds, lists and removes', async () => {
  const { cli } = await oneAgent();
  const listed = async () => JSON.parse((await cli('profile', 'list', '--json')).stdout);
  expect((await cli('profile', 'add', 'sos', '200,200', '800', '400', '--pin', 'hall')).code).toBe(0);
  expect((await cli('profile', 'list')).stdout).toMatch(/embled +sos +infinite +no +200 200 800 400/);
  expect(await cli('profile', 'remove', 'sos')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('profile_in_use'),
  });
  expect(await listed()).toMatchObject([{ name: 'sos', durations_ms: [200, 200, 800, 400] }]);
  await cli('set', 'hall', 'off');
  expect((await cli('profile', 'remove', 'sos')).code).toBe(0);
  expect(await listed()).toEqual([]);
});

test('watch prints what is, then each change and refusal, as text', async () => {
  const { embled, client } = await oneAgent();
  const [plain, json] = [embled.launch('watch'), embled.launch('watch', '--json')];
  await Promise.all([plain.says(/embled online/), json.says(/"status":"online"/)]);
  await client.publish('embled/hall/alert/door', 'blink_fast');
  await client.publish('embled/\u202ehall/mode', 'on');
  await Promise.all([plain.says(/refused embled\/\\u202ehall/), json.says(/unknown_led/)]);
  expect(plain.stdout).toMatch(/embled hall: off\n.*embled hall: blink_fast, alert door, over off\n/s);
  expect(
    json.stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toContainEqual(expect.objectContaining({ agent: 'embled', status: 'online' }));
});

test('watch shows a topic that is no command, with the nearest that is', async () => {
  const { embled, client } = await oneAgent({ mqtt: { groups: ['all'] }, alerts: [{ name: 'door' }] });
  const watch = embled.launch('watch');
  await watch.says(/embled online/);
  for (const topic of ['embled/hall/set', 'embled/fan/state', 'embled/shed/hall/mode'])
    await client.publish(topic, 'ON');
  const strays = {
    'embled/hall': 'embled/hall/mode',
    'embled/hall/Mode': 'embled/hall/mode',
    'embled/build/brightness': 'embled/build/mode',
    'embled/mode/17': 'embled/17/mode',
    'embled/hall/alarm/door': 'embled/hall/alert/door',
    'embled/Night': 'embled/night',
    'embled/door': 'embled/alert/door',
    'all/hal/sett': 'all/hall/set',
  };
  for (const topic of Object.keys(strays)) await client.publish(topic, 'on');
  await watch.says(/sett is no command/);
  const shown = [...watch.stdout.matchAll(/(\S+) is no command: did you mean (\S+)\?/g)];
  expect(Object.fromEntries(shown.map((match) => match.slice(1)))).toEqual(strays);
});

test('a declared alert that is given in place of an LED is called one', async () => {
  const { cli } = await oneAgent({ alerts: [{ name: 'door' }] });
  const { code, stderr } = await cli('alert', 'raise', 'door', 'blink_slow');
  expect(stderr).toContain('door is a declared alert: raise it with embled alert raise door [--mode');
  expect(code).toBe(1);
});

test('a command moves on to the next broker of a list', async () => {
  const { embled } = await oneAgent();
  const dead = `mqtt://127.0.0.1:${await freePort()}`;
  const { cli } = await install({ mqtt: { url: [dead, embled.url] } });
  expect(await cli('set', 'hall', 'on')).toMatchObject({ code: 0 });
});

describe('in a fleet', () => {
  async function fleet(groups = []) {
    const first = await install({ mqtt: { base_topic: 'embled/a', groups: ['embled/all'] }, leds });
    await first.run();
    const second = await install({
      mqtt: { url: first.url, base_topic: 'embled/b', groups: ['embled/all', ...groups] },
      leds: [leds[0]],
    });
    return { cli: first.cli, second, agent: await second.run() };
  }

  test('a group command is confirmed by each agent that has the LED', async () => {
    const { cli } = await fleet();
    const confirmed = async (led) =>
      (await cli('set', led, 'on', '--to', 'embled/all')).output.match(/(?<=ok )\S+/g);
    expect(await confirmed('hall')).toEqual(['embled/a:', 'embled/b:']);
    expect(await confirmed('build')).toEqual(['embled/a:']);
  });

  test("so is one to a group that is also an agent's base topic", async () => {
    const { cli } = await fleet(['embled/a']);
    const { output } = await cli('set', 'hall', 'on');
    expect(output.match(/(?<=ok )\S+/g)).toEqual(['embled/a:', 'embled/b:']);
  });

  test('status shows every agent, and marks one that is offline', async () => {
    const { cli, agent } = await fleet();
    await cli('set', 'hall', 'blink_slow', '--to', 'embled/b');
    expect(await cli('status')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/embled\/b +online \(simulator\) +hall +ON +blink_slow/),
    });
    await agent.stop('SIGKILL');
    expect(await cli('status')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/embled\/b +OFFLINE.*last known/),
    });
    const one = await cli('status', '--json', '--to', 'embled/a');
    expect(one.code).toBe(0);
    expect(JSON.parse(one.stdout)).toMatchObject([
      { agent: 'embled/a', status: 'online', leds: [{ name: 'hall' }, { name: 'build' }] },
    ]);
  });

  test('a command that failed for an offline agent does not come true later', async () => {
    const { cli, second, agent } = await fleet();
    await agent.stop();
    expect(await cli('set', 'hall', 'on', '--to', 'embled/b')).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('offline'),
    });
    await second.run();
    expect((await cli('status', '--to', 'embled/b')).stdout).toMatch(/hall +OFF/);
  });
});
