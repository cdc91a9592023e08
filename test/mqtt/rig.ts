import { expect, onTestFinished } from 'vitest';
import { loadSettings } from '../../src/config/load.ts';
import { statePayload } from '../../src/protocol/payloads.ts';
import { startService } from '../../src/service.ts';
import { connectClient } from '../support/client.ts';
import { install } from '../support/embled.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { until } from '../support/process.ts';
import { startProxy } from '../support/proxy.ts';
import { recordingLog } from '../support/recording-log.ts';
import { startMeddler } from './meddler.ts';

const leds = [{ name: 'hall', pin: 17 }];

/** An agent in this process, that can be stopped and started again. */
export async function agentWith(settings) {
  // No replay is late unless a test makes it so.
  const withoutWait = (given) => ({
    ...given,
    mqtt: { retained_wait_ms: 0, ...(given.mqtt ?? settings.mqtt) },
  });
  const embled = await install(withoutWait({ leds, ...settings }));
  const { configure } = embled;
  embled.configure = (changes = {}) => configure(withoutWait(changes));
  const log = recordingLog();
  const lines = (pattern) => log.lines.filter((line) => line.match(pattern));
  let service;

  const agent = {
    embled,
    lines,
    /** Every mode that an LED has shown, in this run and those before. */
    shown: [],
    /** Does something, and waits until the agent has come online once more. */
    async afterwards(action) {
      const times = lines('online at').length;
      await action();
      await expect
        .poll(() => (lines('online at').length > times ? 'online' : log.lines), { timeout: 20_000 })
        .toBe('online');
    },
    async launch() {
      service = await startService(await loadSettings({ file: embled.file, env: {} }), log);
      service.agent.on('led', (led) => agent.shown.push(statePayload(led).mode));
    },
    start: () => agent.afterwards(agent.launch),
    async stop() {
      await service?.stop();
      service = undefined;
    },
    state: (led = 'hall') => statePayload(service.agent.leds.find(led)),
    shows: (mode, led) => until(() => agent.state(led).mode === mode),
  };
  onTestFinished(agent.stop);
  return agent;
}

/** The same, behind a network that can fail, with a client of MQTT 5 at its broker. `meddle` adds a meddler. */
export async function onMosquitto({ mqtt, meddle, ...settings } = {}, lines = []) {
  const broker = await startMosquitto({ lines: ['allow_anonymous true', ...lines] });
  const proxy = await startProxy(broker.port);
  const meddler = meddle && (await startMeddler(new URL(proxy.url).port));
  const client = await connectClient(broker.url, { protocolVersion: 5 });
  const agent = await agentWith({ ...settings, mqtt: { url: (meddler ?? proxy).url, ...mqtt } });
  const barrier = () => client.publish('test/barrier', '', { qos: lines.includes('max_qos 0') ? 0 : 1 });

  const outages = {
    async 'the link drops'(meanwhile = () => {}) {
      proxy.stall();
      await meanwhile();
      await barrier();
      proxy.mend();
      await agent.afterwards(proxy.cut);
    },
    async 'the agent restarts'(meanwhile = () => {}) {
      await agent.stop();
      await meanwhile();
      await barrier();
      await agent.start();
    },
  };
  /** Resolves once the agent has taken all that was sent before. */
  async function settled() {
    const id = crypto.randomUUID();
    await client.publish('embled/hall/mode', { mode: 'no such mode', id });
    await until(() => client.last('embled/result')?.id === id);
  }
  return { broker, proxy, meddler, client, agent, outages, settled };
}
