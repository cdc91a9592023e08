import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { connectClient } from '../../support/client.ts';
import { install } from '../../support/embled.ts';
import { startMosquitto } from '../../support/mosquitto.ts';
import { freePort, launch, until } from '../../support/process.ts';
import { scratch } from '../../support/scratch.ts';
import { virtualPi } from '../../support/virtual-pi.ts';
import { level } from '../pins.ts';
import { startNodeRed } from './node-red.ts';

const GUIDE = readFileSync(new URL('../../../docs/node-red.md', import.meta.url), 'utf8');
const fromGuide = (key) =>
  [...GUIDE.matchAll(/```yaml\n(.*?)```/gs)]
    .map(([, block]) => parse(block))
    .findLast((block) => key in block);

/** The characters that MQTT gives a meaning must not split this group's topic, nor make it a filter. */
const ODD = 'Disk /var+#1.2 full';

/** Starts the real Alertmanager with the guide's settings, but in a hurry. */
async function startAlertmanager(webhook) {
  const [folder, address] = [scratch(), `127.0.0.1:${await freePort()}`];
  const { route, receivers } = fromGuide('receivers');
  receivers[0].webhook_configs[0].url = webhook;
  const file = join(folder, 'alertmanager.yml');
  writeFileSync(
    file,
    JSON.stringify({ route: { ...route, group_wait: '0s', group_interval: '1s' }, receivers }),
  );
  const program = launch([
    'prometheus-alertmanager',
    `--config.file=${file}`,
    `--storage.path=${folder}`,
    `--web.listen-address=${address}`,
    '--cluster.listen-address=',
  ]);
  await until(async () => (await fetch(`http://${address}/-/ready`)).ok, 60_000);

  /** Tells of an alert, as Prometheus does. */
  async function tell(alertname, endsInMs) {
    const alerts = [{ labels: { alertname }, endsAt: new Date(Date.now() + endsInMs) }];
    expect((await post(`http://${address}/api/v2/alerts`, alerts)).status).toBe(200);
  }
  async function silence(value) {
    const times = { startsAt: new Date(), endsAt: new Date(Date.now() + 3_600_000) };
    const body = {
      matchers: [{ name: 'alertname', value, isRegex: false }],
      ...times,
      createdBy: 'test',
      comment: 'test',
    };
    expect((await post(`http://${address}/api/v2/silences`, body)).status).toBe(200);
  }
  return {
    url: `http://${address}`,
    program,
    silence,
    fire: (name) => tell(name, 3_600_000),
    resolve: (name) => tell(name, 0),
  };
}

const post = (url, body) =>
  fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) });

/** Each of the two has to know the other's address. */
async function startBoth(broker) {
  const port = await freePort();
  const webhook = `http://127.0.0.1:${port}/alertmanager`;
  const alertmanager = await startAlertmanager(webhook);
  const startRed = () =>
    startNodeRed('alertmanager.json', broker.url, { port, env: { ALERTMANAGER_URL: alertmanager.url } });
  return { alertmanager, webhook, red: await startRed(), startRed };
}

test('an LED is lit until every group of Alertmanager has resolved, whatever is away meanwhile', async () => {
  const broker = await startMosquitto({ lines: ['allow_anonymous true', 'persistence true'] });
  const pi = virtualPi();
  const embled = await install({ ...fromGuide('alerts'), mqtt: { url: broker.url } }, { pi });
  const agent = await embled.run();
  const client = await connectClient(broker.url);
  const { red, webhook, alertmanager } = await startBoth(broker);
  const status = (word) =>
    expect.poll(
      () =>
        client.messages.findLast(({ topic }) => topic.includes(word) && !topic.endsWith('/group'))?.payload,
    );
  const roundTrip = () => client.ask('embled/profile/none', '');

  await alertmanager.fire('HostDown');
  await level(pi, 17).toBe(1);
  await alertmanager.fire(ODD);
  await status('Disk').toBe('firing');
  await alertmanager.resolve('HostDown');
  await status('HostDown').toBe('resolved');
  await roundTrip();
  expect(pi.writes(17)).toEqual([0, 1]);
  await alertmanager.resolve(ODD);
  await level(pi, 17).toBe(0);

  // While the agent is away, one group resolves and another fires.
  await alertmanager.fire('HostDown');
  await level(pi, 17).toBe(1);
  await agent.stop();
  await alertmanager.resolve('HostDown');
  await alertmanager.fire(ODD);
  await status('HostDown').toBe('resolved');
  await status('Disk').toBe('firing');
  await embled.run();
  await roundTrip();
  await level(pi, 17).toBe(1);

  // The last one resolves while the broker is away, so Alertmanager must be made to try again.
  await broker.stop();
  await red.program.says(/Disconnected from broker/);
  await alertmanager.resolve(ODD);
  await alertmanager.program.says(/status code 503/, 60_000);
  await broker.start();
  await status('Disk').toBe('resolved');
  await expect.poll(() => client.last('embled/17/state')).toMatchObject({ alert: null });
  await level(pi, 17).toBe(0);

  expect((await post(webhook, { status: 'firing' })).status).toBe(400);
  expect(red.complaints()).toEqual([]);
});

test('a group that ends while it is silenced puts the LED out, also after a restart of Node-RED', async () => {
  const broker = await startMosquitto();
  const pi = virtualPi();
  await (await install({ ...fromGuide('alerts'), mqtt: { url: broker.url } }, { pi })).run();
  const client = await connectClient(broker.url);
  const { alertmanager, webhook, startRed, red: first } = await startBoth(broker);
  await alertmanager.fire(ODD);
  await level(pi, 17).toBe(1);
  await alertmanager.silence(ODD);
  await first.program.stop();
  const red = await startRed();
  const odd = async () => (await red.context('embled-alertmanager', 'groups')).find(({ sent }) => sent);
  await expect.poll(odd).toMatchObject({ status: 'firing' });

  await alertmanager.resolve(ODD);
  for (const misses of [1, 2, 3, 4, 5]) {
    await client.ask('embled/profile/none', '');
    expect(pi.writes(17)).toEqual([0, 1]);
    await red.press('Each minute');
    await expect.poll(odd).toMatchObject({ misses });
  }
  await level(pi, 17).toBe(0);

  // Alertmanager has not told of the end, so it does not tell of the new start either.
  await alertmanager.fire(ODD);
  await expect.poll(() => red.press('Each minute').then(odd)).toMatchObject({ status: 'firing' });
  await level(pi, 17).toBe(1);

  // Another monitor's group is not Alertmanager's to judge.
  await post(webhook, {
    groupKey: 'router',
    status: 'firing',
    version: '1',
    receiver: 'embled',
    groupLabels: {},
  });
  await expect.poll(() => client.last('alertmanager/router')).toBe('firing');
  expect(client.last('alertmanager/router/group')).toBeUndefined();
  expect(red.complaints()).toEqual([]);
});
