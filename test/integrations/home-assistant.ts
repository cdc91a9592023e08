import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFailed } from 'vitest';
import { freePort, launch, until } from '../support/process.ts';
import { scratch } from '../support/scratch.ts';

const START_MS = 120_000;

/** What Home Assistant says at start of having no pip, no network and no libraries for sound and video. */
const EXPECTED = /^.*(Skipping pip|components\.network|analytics|marketplace|assist_|ffmpeg|turbojpeg)/;

/** Starts the real Home Assistant, with the example blueprints and MQTT set up for this broker. */
export async function startHomeAssistant(broker) {
  const folder = scratch();
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  configure(folder, port, broker.port);

  const programs = [];
  let tokens;
  onTestFailed(() => console.error(programs.map((program) => program.output).join('')));

  async function request(path, body) {
    const form = body instanceof URLSearchParams;
    const response = await fetch(url + path, {
      method: body ? 'POST' : 'GET',
      headers: tokens && { authorization: `Bearer ${tokens.access_token}` },
      body: form ? body : JSON.stringify(body),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`${path}: ${response.status} ${text}`);
    return JSON.parse(text);
  }

  async function signUp() {
    const client_id = `${url}/`;
    const owner = { client_id, name: 'Owner', username: 'owner', password: 'owner', language: 'en' };
    await until(() => request('/api/onboarding'), START_MS);
    const { auth_code: code } = await request('/api/onboarding/users', owner);
    return request('/auth/token', new URLSearchParams({ client_id, code, grant_type: 'authorization_code' }));
  }

  const hass = {
    async start() {
      programs.push(launch([process.env.TEST_HASS, '--skip-pip', '--log-no-color', '--config', folder]));
      tokens ??= await signUp();
      await until(async () => (await request('/api/config')).state === 'RUNNING', START_MS);
    },
    stop: () => programs.at(-1).stop(),
    call: (action, data = {}) => request(`/api/services/${action.replace('.', '/')}`, data),
    /** An entity's state and attributes, in one object. */
    async entity(id) {
      const found = (await request('/api/states')).find((each) => each.entity_id === id);
      return found && { state: found.state, ...found.attributes };
    },
    /** The value of a template expression. */
    evaluate: (expression) => request('/api/template', { template: `{{ (${expression}) | to_json }}` }),
    /** The entities of each MQTT device, by its name. */
    async devices() {
      const devices = {};
      for (const id of (await hass.evaluate("integration_entities('mqtt')")).sort()) {
        const name = await hass.evaluate(`device_attr('${id}', 'name')`);
        devices[name] = [...(devices[name] ?? []), id];
      }
      return devices;
    },
    /** Saves an automation as the editor does. */
    async automate(blueprint, input) {
      const alias = blueprint.replaceAll('-', '_');
      const use_blueprint = { path: `embled/${blueprint}.yaml`, input };
      await request(`/api/config/automation/config/${alias}`, { alias, use_blueprint });
      await until(async () => (await hass.entity(`automation.${alias}`))?.state === 'on');
    },
    /** The warnings and errors in its log. */
    complaints: () =>
      programs
        .flatMap((program) => program.output.split(/^(?=\d{4}-\d\d-\d\d )/m))
        .filter((entry) => /^\S+ \S+ (WARNING|ERROR|CRITICAL)/.test(entry) && !EXPECTED.test(entry)),
  };
  await hass.start();
  return hass;
}

/** Without `default_config`, it loads nothing that looks outward. */
function configure(folder, port, brokerPort) {
  const store = (key, version, data) =>
    writeFileSync(join(folder, '.storage', key), JSON.stringify({ key, version, data }));
  const examples = new URL('../../examples/home-assistant', import.meta.url);

  cpSync(examples, join(folder, 'blueprints/automation/embled'), { recursive: true });
  writeFileSync(join(folder, 'automations.yaml'), '[]');
  writeFileSync(
    join(folder, 'configuration.yaml'),
    [
      'homeassistant: { country: GB, time_zone: UTC }',
      `http: { server_host: 127.0.0.1, server_port: ${port} }`,
      'input_boolean: { door: {} }',
      'automation: !include automations.yaml',
    ].join('\n'),
  );
  mkdirSync(join(folder, '.storage'));
  // These steps of the welcome would set up the weather, radio stations and analytics.
  store('onboarding', 4, { done: ['core_config', 'analytics', 'integration'] });
  const data = { broker: '127.0.0.1', port: brokerPort, protocol: '5' };
  store('core.config_entries', 1, {
    entries: [{ entry_id: 'mqtt', domain: 'mqtt', title: 'Mosquitto', source: 'user', version: 1, data }],
  });
}
