import assert from 'node:assert/strict';
import { on, once } from 'node:events';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { onTestFailed, vi } from 'vitest';
import { freePort, launch, until } from '../../support/process.ts';
import { scratch } from '../../support/scratch.ts';

const WebSocket = createRequire(process.env.TEST_NODE_RED)('ws');

const STARTING = { timeout: 240_000, interval: 200 };

/** What Home Assistant says at start of having no pip, no network and no libraries for sound and video. */
const EXPECTED = /^.*(Skipping pip|components\.network|analytics|marketplace|assist_|ffmpeg|turbojpeg)/;
/** What it says on a busy machine. */
const SLOW =
  /^.*(is taking (over|longer)|took [\d.]+ seconds|Waiting (on|for) integrations|No ACK from MQTT)/;

/** Starts the real Home Assistant, with the example blueprints, these packages, and MQTT set up for this broker. */
export async function startHomeAssistant(broker, { login, packages = [] }) {
  const folder = scratch();
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  configure(folder, port, { port: broker.port, ...login }, packages);

  const programs = [];
  onTestFailed(() => console.error(programs.map((program) => program.output).join('')));

  async function request(path, body) {
    const form = body instanceof URLSearchParams;
    const response = await fetch(url + path, {
      method: body ? 'POST' : 'GET',
      headers: hass.tokens && { authorization: `Bearer ${hass.tokens.access_token}` },
      body: form ? body : JSON.stringify(body),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`${path}: ${response.status} ${text}`);
    return JSON.parse(text);
  }

  async function signUp() {
    const client_id = `${url}/`;
    const owner = { client_id, name: 'Owner', username: 'owner', password: 'owner', language: 'en' };
    await vi.waitFor(() => request('/api/onboarding'), STARTING);
    const { auth_code: code } = await request('/api/onboarding/users', owner);
    return request('/auth/token', new URLSearchParams({ client_id, code, grant_type: 'authorization_code' }));
  }

  const hass = {
    url,
    tokens: undefined,
    async start() {
      programs.push(launch([process.env.TEST_HASS, '--skip-pip', '--log-no-color', '--config', folder]));
      hass.tokens ??= await signUp();
      await vi.waitFor(async () => assert.equal((await request('/api/config')).state, 'RUNNING'), STARTING);
    },
    stop: () => programs.at(-1).stop(),
    call: (action, data = {}) => request(`/api/services/${action.replace('.', '/')}`, data),
    /** Sends a command that only the WebSocket API has, and resolves to its result. */
    async command(type, fields) {
      const socket = new WebSocket(`ws://127.0.0.1:${port}/api/websocket`);
      const messages = on(socket, 'message');
      await once(socket, 'open');
      socket.send(JSON.stringify({ type: 'auth', access_token: hass.tokens.access_token }));
      for await (const [text] of messages) {
        const answer = JSON.parse(text);
        if (answer.type === 'auth_ok') socket.send(JSON.stringify({ id: 1, type, ...fields }));
        if (answer.type !== 'result') continue;
        socket.close();
        assert(answer.success, answer.error?.message);
        return answer.result;
      }
    },
    /** Sets the state of an entity that no integration provides, and that a restart forgets. */
    pretend: (id, state) => request(`/api/states/${id}`, { state }),
    /** An entity's state and attributes, in one object. */
    async entity(id) {
      const found = await request(`/api/states/${id}`).catch(() => undefined);
      return found && { state: found.state, ...found.attributes };
    },
    /** The value of a template expression. */
    evaluate: (expression) => request('/api/template', { template: `{{ (${expression}) | to_json }}` }),
    /** The entities of each MQTT device, by its name. */
    async devices() {
      const ids = "integration_entities('mqtt') | sort";
      const devices = {};
      for (const [id, name] of await hass.evaluate(`zip(${ids}, ${ids} | map('device_attr', 'name')) | list`))
        devices[name] = [...(devices[name] ?? []), id];
      return devices;
    },
    /** Saves an automation as the editor does. */
    async automate(alias, blueprint, input) {
      const use_blueprint = { path: `embled/${blueprint}.yaml`, input };
      await request(`/api/config/automation/config/${alias}`, { alias, use_blueprint });
      await until(async () => (await hass.entity(`automation.${alias}`))?.state === 'on', 60_000);
    },
    /** The warnings and errors in its log. */
    complaints: () =>
      programs
        .flatMap((program) => program.output.split(/^(?=\d{4}-\d\d-\d\d )/m))
        .filter((entry) => /^\S+ \S+ (WARNING|ERROR|CRITICAL)/.test(entry))
        .filter((entry) => !EXPECTED.test(entry) && !SLOW.test(entry)),
  };
  await hass.start();
  return hass;
}

/** Without `default_config`, it loads nothing that looks outward. */
function configure(folder, port, mqtt, packages) {
  const store = (key, version, data) =>
    writeFileSync(join(folder, '.storage', key), JSON.stringify({ key, version, data }));
  const examples = new URL('../../../examples/home-assistant', import.meta.url);
  const released = join(process.env.TEST_RELEASE_0_1, 'examples/home-assistant');

  cpSync(examples, join(folder, 'blueprints/automation/embled'), { recursive: true });
  cpSync(released, join(folder, 'blueprints/automation/embled/released'), { recursive: true });
  mkdirSync(join(folder, 'packages'));
  for (const name of packages)
    cpSync(
      new URL(`../../../examples/${name}/package.yaml`, import.meta.url),
      join(folder, `packages/${name}.yaml`),
    );
  writeFileSync(join(folder, 'automations.yaml'), '[]');
  writeFileSync(
    join(folder, 'configuration.yaml'),
    [
      'homeassistant:',
      '  country: GB',
      '  time_zone: UTC',
      '  packages: !include_dir_named packages',
      `http: { server_host: 127.0.0.1, server_port: ${port} }`,
      'input_boolean: { door: {}, bell: {}, do_not_disturb: { initial: false } }',
      'light: [{ platform: group, name: all, entities: [light.pi_hall, light.pi_desk, light.pi_build] }]',
      'automation: !include automations.yaml',
    ].join('\n'),
  );
  mkdirSync(join(folder, '.storage'));
  // The current release takes back HTTP settings after 5 minutes, unless it has run with them before.
  store('http', 1, { server_host: ['127.0.0.1'], server_port: port });
  // These steps of the welcome would set up the weather, radio stations and analytics.
  store('onboarding', 4, { done: ['core_config', 'analytics', 'integration'] });
  const data = { broker: '127.0.0.1', protocol: '5', ...mqtt };
  store('core.config_entries', 1, {
    entries: [{ entry_id: 'mqtt', domain: 'mqtt', title: 'Mosquitto', source: 'user', version: 1, data }],
  });
}
