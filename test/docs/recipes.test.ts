import { expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { HOUR, MINUTE, SECOND } from '../store/machine.ts';
import { RECIPES } from './printed.ts';
import { follow } from './recipe-rig.ts';

vi.mock('../../src/store/file.ts', { spy: true });
vi.mock('../../src/store/moment.ts', { spy: true });

const covered = new Set();

/** Tests the recipe under this heading. */
function recipe(title, what, run) {
  covered.add(title);
  test(`${title}: ${what}`, async () => run(await follow(title)));
}

const REPEATED = { kind: 'repeated' };

// Zigbee2MQTT sends all of a device's fields in each message, but leaves `action` out of those that follow a press.
const zigbee = (fields) => ({ battery: 100, linkquality: 87, voltage: 3025, ...fields });

recipe(
  'A door that is left open',
  'pulses after a minute, until it closes',
  ({ type, publish, wait, light }) => {
    type();
    wait(50 * SECOND);
    publish('zigbee2mqtt/door', zigbee({ contact: false }));
    expect(light()).toBe('dark');
    wait(7 * SECOND);
    expect(light()).toBe('blinking');
    publish('zigbee2mqtt/door', zigbee({ contact: true }));
    expect(light()).toBe('dark');
  },
);

recipe(
  'A door that is left open',
  'pulses on after a restart, unless it is known to have closed',
  async (rig) => {
    rig.publish('zigbee2mqtt/door', zigbee({ contact: false }));
    rig.wait(MINUTE);
    const retained = await rig.restart(MINUTE);
    expect(rig.light()).toBe('blinking');
    rig.publish('zigbee2mqtt/door', zigbee({ contact: true }), retained);
    expect(rig.light()).toBe('dark');
  },
);

recipe('A water leak', 'each leak shows until it is both seen and dry', async (rig) => {
  const { type, publish, light, sources } = rig;
  const report = (name, water_leak) =>
    publish(`zigbee2mqtt/${name}`, zigbee({ water_leak, battery_low: false }));
  publish('zigbee2mqtt/door', zigbee({ contact: true }));
  report('kitchen', false);
  expect(light()).toBe('dark');
  type();
  expect([light(), sources('leak')]).toEqual(['blinking', ['cellar']]);
  publish('embled/alert', 'ACK');
  expect(light()).toBe('steady');

  report('kitchen', true);
  report('kitchen', false);
  await rig.restart(MINUTE);
  expect(light()).toBe('blinking');
  publish('embled/alert', 'ACK');
  expect([light(), sources('leak')]).toEqual(['steady', ['cellar']]);
  report('cellar', false);
  expect(light()).toBe('dark');
});

recipe('A doorbell', 'rings for each press, and for nothing else', async (rig) => {
  const { type, publish, wait, light } = rig;
  for (const press of [type, () => publish('zigbee2mqtt/bell', zigbee({ action: 'single' }))]) {
    press();
    publish('zigbee2mqtt/bell', zigbee({ action: '' }));
    wait(6 * SECOND);
    expect(light()).toBe('blinking');
    wait(SECOND);
    expect(light()).toBe('dark');
  }
  publish('zigbee2mqtt/bell', zigbee({}));
  publish('zigbee2mqtt/bell', zigbee({ action: 'long' }));
  expect(light()).toBe('dark');
  await rig.restart(SECOND);
  publish('zigbee2mqtt/bell', zigbee({ action: 'single' }), REPEATED);
  expect(light()).toBe('dark');
});

recipe('Low batteries', 'names the low device until its battery is changed', async (rig) => {
  const { type, publish, light, sources } = rig;
  publish('zigbee2mqtt/lamp', { state: 'ON', brightness: 254, linkquality: 120 });
  publish('zigbee2mqtt/bell', zigbee({ battery: null }));
  expect(light()).toBe('dark');
  type();
  publish('zigbee2mqtt/cellar', zigbee({ battery: 99 }));
  publish('zigbee2mqtt/door', zigbee({ battery: 17 }));
  await rig.restart(HOUR);
  expect([light(), sources('battery')]).toEqual(['blinking', ['door']]);
  publish('zigbee2mqtt/door', zigbee({ battery: 100 }));
  expect(light()).toBe('dark');
});

const WASHER = 'A washing machine that has finished';
const tasmota = (Power) => ({
  Time: new Date().toISOString().slice(0, 19),
  ENERGY: {
    Total: 41.2,
    Yesterday: 0.9,
    Today: 0.3,
    Period: 0,
    Power,
    Factor: 0.9,
    Voltage: 231,
    Current: 0.1,
  },
});

/** Has the plug report this power every 30 s. Returns all that the LED showed meanwhile. */
function draw({ publish, light, wait }, watts, minutes) {
  const seen = new Set();
  for (let report = 0; report < 2 * minutes; report++) {
    publish('tele/washer/SENSOR', tasmota(watts));
    seen.add(light());
    wait(27 * SECOND);
  }
  return [...seen];
}

recipe(WASHER, 'is dark at the very first start, and blinks only after a wash', async (rig) => {
  rig.publish('tele/washer/SENSOR', tasmota(1), { kind: 'replayed' });
  expect(draw(rig, 1, 10)).toEqual(['dark']);
  for (let wash = 0; wash < 2; wash++) {
    expect(draw(rig, 1900, 2)).toEqual(['steady']);
    rig.publish('embled/alert', 'ACK');
    expect([...draw(rig, 3, 4), ...draw(rig, 60, 2)]).toEqual(['steady', 'steady']);
    expect(draw(rig, 1, 6)).toEqual(['steady', 'blinking']);
    await rig.restart(MINUTE);
    expect(rig.light()).toBe('blinking');
    rig.publish('embled/alert', 'ACK');
    expect(draw(rig, 1, 6)).toEqual(['dark']);
  }
});

recipe(WASHER, 'does not take an outage or a restart for the end of a wash', async (rig) => {
  rig.type();
  rig.setOnline(false);
  rig.wait(10 * SECOND);
  expect(rig.light()).toBe('dark');
  const retained = await rig.restart(MINUTE);
  rig.publish('tele/washer/SENSOR', tasmota(60), retained);
  expect(rig.light()).toBe('steady');
  rig.wait(5 * MINUTE);
  expect(rig.light()).toBe('blinking');
});

recipe('Dark at night', 'only the smoke alarm shows in full', async ({ type, glance, wait, restart }) => {
  vi.setSystemTime(new Date(2030, 0, 2, 20));
  await restart(0);
  expect(glance()).toEqual({ hall: 'steady', desk: 'steady' });
  type(0);
  await restart(MINUTE);
  expect(glance()).toEqual({ hall: 'dark', desk: 'faint' });
  wait(11 * HOUR);
  expect(glance()).toEqual({ hall: 'steady', desk: 'steady' });
  wait(15 * HOUR);
  expect(glance()).toEqual({ hall: 'dark', desk: 'faint' });
  type(1);
  expect(glance()).toEqual({ hall: 'blinking', desk: 'blinking' });
});

/** Runs the recipe's automation for some minutes. */
function beat({ recipe, publish, wait }, minutes) {
  const { triggers, actions } = parse(recipe.blocks('yaml')[1]);
  const every = Number(triggers[0].minutes.slice(1));
  for (let minute = 0; minute < minutes; minute += every) {
    wait(every * MINUTE);
    publish(actions[0].data.topic, actions[0].data.payload);
  }
}

recipe('Home Assistant is down', 'lets a restart pass, and shows a stop', (rig) => {
  beat(rig, 10);
  rig.type();
  rig.wait(100 * SECOND);
  expect(rig.light()).toBe('dark');
  rig.publish('homeassistant/status', 'online');
  beat(rig, 10);
  expect(rig.light()).toBe('dark');
  rig.type();
  rig.wait(2 * MINUTE);
  expect([rig.light(), rig.state('hall').mode]).toEqual(['blinking', 'blink_fast']);
});

recipe('Home Assistant is down', 'shows a host that died together with the broker', (rig) => {
  rig.publish('homeassistant/status', 'online', { retain: true });
  beat(rig, 10);
  rig.setOnline(false);
  rig.wait(MINUTE);
  expect([rig.light(), rig.state('hall').mode]).toEqual(['blinking', 'blink_slow']);
  rig.publish('homeassistant/status', 'online', REPEATED);
  rig.setOnline(true);
  rig.wait(4 * MINUTE);
  expect([rig.light(), rig.state('hall').mode]).toEqual(['blinking', 'blink_fast']);
  beat(rig, 1);
  expect(rig.light()).toBe('dark');
});

recipe('A build light', 'shows a build and its result', async ({ recipe, type, publish, restart, light }) => {
  expect(light()).toBe('steady green');
  type(0);
  expect(light()).toBe('blinking yellow');
  type(1);
  type(2);
  expect(light()).toBe('steady red');
  type(0);
  publish(recipe.published()[1].topic, '0');
  await restart(HOUR);
  expect(light()).toBe('steady green');
});

recipe('A late backup', 'counts 26 hours from the last backup, through restarts', async (rig) => {
  const { type, wait, light, restart } = rig;
  wait(26 * HOUR - 5 * SECOND);
  expect([light(), light()]).toEqual(['dark', 'blinking']);
  const [monday] = rig.recipe.published();
  type();
  wait(23 * HOUR);

  const retained = await restart(2 * HOUR);
  const [tuesday] = rig.recipe.published();
  expect(tuesday).toMatchObject({ retain: true, payload: expect.not.stringContaining(monday.payload) });
  rig.publish(tuesday.topic, tuesday.payload, retained);
  wait(23 * HOUR);
  expect(light()).toBe('dark');
  await restart(HOUR);
  rig.publish(tuesday.topic, tuesday.payload, REPEATED);
  expect(light()).toBe('blinking');
});

function grafana(alertname, status) {
  const labels = { alertname, grafana_folder: 'Servers' };
  return {
    receiver: 'embled',
    status,
    alerts: [
      { status, labels, annotations: {}, startsAt: '2030-01-01T00:00:00Z', fingerprint: '57c6d9296de2ad39' },
    ],
    groupLabels: labels,
    commonLabels: labels,
    commonAnnotations: {},
    externalURL: 'http://grafana.example/',
    version: '1',
    groupKey: `{}/{__grafana_autogenerated__="true"}/{__grafana_receiver__="embled"}:{alertname="${alertname}", grafana_folder="Servers"}`,
    message: `**${status}**`,
  };
}

recipe('The alerts of Grafana', 'blinks until every group has resolved', ({ type, publish, light }) => {
  type(0);
  expect(light()).toBe('blinking');
  type(1);
  expect(light()).toBe('dark');
  for (const rule of ['Disk full', 'Host down']) publish('grafana/alerts', grafana(rule, 'firing'));
  publish('grafana/alerts', grafana('Host down', 'resolved'));
  expect(light()).toBe('blinking');
  publish('grafana/alerts', grafana('Disk full', 'resolved'));
  expect(light()).toBe('dark');
});

recipe('The alerts of Grafana', 'lasts from repeat to repeat, and outlives no missed end', async (rig) => {
  const fire = () => rig.publish('grafana/alerts', grafana('Disk full', 'firing'));
  fire();
  rig.publish('embled/alert', 'ACK');
  expect(rig.light()).toBe('dark');
  fire();
  await rig.restart(4.5 * HOUR);
  expect(rig.light()).toBe('blinking');
  await rig.restart(0.5 * HOUR);
  expect(rig.light()).toBe('dark');
});

recipe('A pixel for each machine', 'is green only while a machine is known to be alive', (rig) => {
  const { publish, wait, glance, setOnline } = rig;
  const [RED, GREEN] = ['steady red', 'steady green'];
  const renew = (name, news) => publish(`embled/${name}/info`, { alive_at: new Date() }, news);
  for (const name of ['kitchen', 'garage', 'attic']) {
    publish(`embled/${name}/status`, 'online');
    renew(name);
  }
  for (const command of ['ACK', 'OFF']) publish('embled/alert', command);
  expect(glance()).toEqual({ kitchen: GREEN, garage: GREEN, shed: RED });

  setOnline(false);
  wait(10 * SECOND);
  expect(glance()).toEqual({ kitchen: 'dark', garage: 'dark', shed: 'dark' });
  for (const name of ['kitchen', 'garage']) publish(`embled/${name}/status`, 'online', REPEATED);
  renew('garage', REPEATED);
  setOnline(true);
  renew('kitchen');
  wait(134 * SECOND);
  expect(glance()).toEqual({ kitchen: GREEN, garage: RED, shed: RED });
});

recipe('A pixel for each machine', 'can be tried with no other machine', (rig) => {
  rig.type(0);
  expect(rig.glance().shed).toBe('steady green');
  rig.type(1);
  expect(rig.glance().shed).toBe('steady red');
});

recipe('A pixel for each machine', 'waits for the next info after a long time away', async (rig) => {
  rig.publish('embled/kitchen/status', 'online');
  rig.publish('embled/kitchen/info', { alive_at: new Date() });
  const retained = await rig.restart(HOUR);
  rig.publish('embled/kitchen/status', 'online', REPEATED);
  rig.publish('embled/kitchen/info', { alive_at: new Date() }, retained);
  expect(rig.glance().kitchen).toBe('steady red');
  rig.publish('embled/kitchen/info', { alive_at: new Date() });
  expect(rig.glance().kitchen).toBe('steady green');
});

/** OctoPrint's plugin adds a timestamp to all that it sends, and an event's name to its payload. */
function octoPrint({ publish }) {
  const stamped = (fields) => ({
    path: 'bracket.gcode',
    ...fields,
    _timestamp: Math.floor(Date.now() / 1000),
  });
  return {
    event: (_event, fields) =>
      publish(
        `octoPrint/event/${_event}`,
        stamped({ name: 'bracket.gcode', origin: 'local', ...fields, _event }),
      ),
    progress: (progress, news = { retain: true }) =>
      publish('octoPrint/progress/printing', stamped({ location: 'local', progress }), news),
  };
}

recipe('A print that failed', 'blinks from an error to the next start, and not for a cancel', async (rig) => {
  const { event } = octoPrint(rig);
  rig.type(0);
  expect(rig.light()).toBe('blinking');
  rig.type(1);
  event('PrintFailed', { reason: 'cancelled', time: 61.5 });
  expect(rig.light()).toBe('dark');
  event('PrintFailed', { reason: 'error', time: 812.4 });
  await rig.restart(HOUR);
  expect(rig.light()).toBe('blinking');
  event('PrintStarted');
  expect(rig.light()).toBe('dark');
});

recipe("A print's progress", 'fills during a print, and is dark however that ends', async (rig) => {
  const { event, progress } = octoPrint(rig);
  const bar = () => [rig.light(), rig.state('meter').fill];
  rig.type();
  expect(bar()).toEqual(['steady blue', 60]);
  progress(100);
  expect(rig.light()).toBe('dark');

  progress(20);
  event('PrintFailed', { reason: 'cancelled', time: 61.5 });
  expect(rig.light()).toBe('dark');
  progress(0);
  event('PrintStarted');
  expect(rig.light()).toBe('dark');

  progress(35);
  await rig.restart(MINUTE);
  progress(35, REPEATED);
  expect(bar()).toEqual(['steady blue', 35]);
  rig.wait(29 * MINUTE);
  expect(rig.light()).toBe('dark');
});

recipe('A stack light', 'sounds until the button is pressed, even for a stop that is over', async (rig) => {
  const { type, glance, press, wait } = rig;
  const lamps = () => Object.values(glance()).join(', ');
  const acknowledge = () => {
    press();
    wait(SECOND);
  };
  type(0);
  type(1);
  expect(glance()).toEqual({ red: 'dark', amber: 'blinking', green: 'steady', horn: 'dark' });
  type(2);
  expect(lamps()).toBe('blinking, blinking, dark, blinking');
  acknowledge();
  await rig.restart(SECOND);
  expect(lamps()).toBe('steady, steady, dark, dark');
  type(0);
  rig.publish('press/hopper', '95');
  expect(lamps()).toBe('dark, dark, steady, dark');

  rig.publish('press/state', 'offline');
  type(0);
  expect(lamps()).toBe('blinking, dark, steady, blinking');
  rig.setOnline(false);
  wait(10 * SECOND);
  expect(lamps()).toBe('blinking, dark, dark, blinking');
  acknowledge();
  expect(lamps()).toBe('dark, dark, dark, dark');
});

test('every recipe has a test', () => {
  expect([...covered]).toEqual([...RECIPES.keys()]);
});
