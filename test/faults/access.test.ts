import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startAedes } from '../support/aedes.ts';
import { connectClient } from '../support/client.ts';
import { passwordFile, startMosquitto } from '../support/mosquitto.ts';
import { freePort, listening } from '../support/process.ts';
import { scratch } from '../support/scratch.ts';
import { authority, OPENSSL } from './certificates.ts';
import { canRun, rig } from './rig.ts';

const login = { username: 'pi@home', password: 'sesame p@ss/w#rd:%é' };

/** Mosquitto with a login, and a second listener for the agent that has these further `lines`. */
async function guardedBroker(lines = []) {
  const port = await freePort();
  const logins = await passwordFile({ [login.username]: login.password });
  const broker = await startMosquitto({
    lines: [`password_file ${logins}`, `listener ${port} 127.0.0.1`, ...lines],
  });
  await listening(port);
  return { ...broker, address: `127.0.0.1:${port}` };
}

function tlsLines(ca, address) {
  const { cert_file, key_file } = ca.issue('broker', address);
  return [`cafile ${ca.ca_file}`, `certfile ${cert_file}`, `keyfile ${key_file}`];
}

/** The agent obeys, and has told its log and the broker no secret. */
async function expectToWork(broker, agent, { agreeOn, retained }) {
  await agent.says(/online at/);
  await (await connectClient(broker.url, login)).publish('embled/17/mode', 'on');
  await agreeOn(17, 'on');
  expect(agent.output + JSON.stringify(await retained())).not.toMatch(/sesame|PRIVATE KEY/);
}

describe.runIf(canRun && OPENSSL)('getting in', () => {
  test.each(['mqtt', 'mqtts', 'ws', 'wss'])('%s works, with the login in the URL', async (scheme) => {
    const ca = scheme === 'mqtts' || scheme === 'wss' ? authority('home') : undefined;
    const web = scheme.startsWith('ws');
    const broker = await guardedBroker([
      ...(web ? ['protocol websockets', 'socket_domain ipv4'] : []),
      ...(ca ? tlsLines(ca) : []),
    ]);
    const user = [login.username, login.password].map(encodeURIComponent).join(':');
    const url = `${scheme}://${user}@${broker.address}${web ? '/mqtt?token=sesame' : ''}`;
    const parts = await rig(
      broker.url,
      { log_level: 'debug', mqtt: { url, ca_file: ca?.ca_file } },
      { login },
    );
    const agent = parts.embled.launch('run');
    await expectToWork(broker, agent, parts);

    await broker.stop('SIGKILL');
    await agent.says(/nothing listens there/);
    expect(await agent.stop()).toBe(0);
    expect(agent.output).not.toContain('sesame');
  });

  test('a wrong password is named as the cause, and corrected in its file with no restart', async () => {
    const broker = await guardedBroker();
    const password_file = join(scratch(), 'password');
    writeFileSync(password_file, 'sesame, but wrong\n');
    const parts = await rig(broker.url, { mqtt: { username: login.username, password_file } }, { login });
    const agent = parts.embled.launch('run');
    await agent.says(/refused the login .*check mqtt.username and mqtt.password/);
    expect(await parts.retained()).toEqual({});

    writeFileSync(password_file, '');
    await agent.says(/password_file: .* is empty; trying again/);
    writeFileSync(password_file, `${login.password}\r\n`);
    await expectToWork(broker, agent, parts);
  });

  test('a refused login is tried again until the broker knows it', async () => {
    const logins = await passwordFile({ [login.username]: 'an old one' });
    const broker = await startMosquitto({ lines: [`password_file ${logins}`] });
    const parts = await rig(broker.url, { mqtt: login }, { login });
    const agent = parts.embled.launch('run');
    await agent.says(/refused the login/);
    copyFileSync(await passwordFile({ [login.username]: login.password }), logins);
    broker.program.child.kill('SIGHUP');
    await expectToWork(broker, agent, parts);
  });

  test.each(['mqtts', 'wss'])(
    'over %s, a wrong CA and a wrong client certificate are each named',
    async (scheme) => {
      const [home, stranger] = [authority('home'), authority('stranger')];
      const web = scheme === 'wss' ? ['protocol websockets', 'socket_domain ipv4'] : [];
      const broker = await guardedBroker([...web, ...tlsLines(home), 'require_certificate true']);
      const files = { ca_file: stranger.ca_file, ...stranger.issue('pi') };
      const parts = await rig(
        broker.url,
        { mqtt: { url: `${scheme}://${broker.address}`, ...login, ...files } },
        { login },
      );
      const agent = parts.embled.launch('run');
      await agent.says(/the broker's certificate is not trusted .*check mqtt.ca_file/);
      copyFileSync(home.ca_file, files.ca_file);
      await agent.says(/check .*mqtt.cert_file/);
      expect(await parts.retained()).toEqual({});

      for (const [name, file] of Object.entries(home.issue('pi'))) copyFileSync(file, files[name]);
      await expectToWork(broker, agent, parts);
    },
  );

  test('a certificate for another host is not trusted', async () => {
    const ca = authority('home');
    const broker = await guardedBroker(tlsLines(ca, 'DNS:other.invalid'));
    const { embled } = await rig(broker.url, {
      mqtt: { url: `mqtts://${broker.address}`, ca_file: ca.ca_file, ...login },
    });
    const agent = embled.launch('run');
    await agent.says(/cannot connect/);
    expect(agent.output).toMatch(/not trusted \(Hostname\/IP does not match/);
  });
});

describe.runIf(canRun)('an agent that cannot subscribe', () => {
  const refusing = (pattern) => (_client, subscription, done) =>
    done(null, pattern.test(subscription.topic) ? null : subscription);

  test('is not online while the broker refuses a command topic', async () => {
    let authorize = refusing(/mode$/);
    const broker = await startAedes({ authorizeSubscribe: (...request) => authorize(...request) });
    const client = await connectClient(broker.url);
    const agent = (await rig(broker.url)).embled.launch('run');
    await agent.says(/cannot connect .*refused the subscription to embled\/\+\/mode: check its ACL/);
    await expect.poll(() => client.all('embled/status').length).toBeGreaterThan(1);
    expect(client.all('embled/status')).not.toContain('online');

    authorize = refusing(/^homeassistant\/status/);
    await agent.says(/online at/);
    expect(agent.output).toContain('refused the subscription to homeassistant/status');
  });
});
