import { once } from 'node:events';
import { copyFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { freePort, launch } from '../../support/process.ts';
import { scratch } from '../../support/scratch.ts';

const WebSocket = createRequire(process.env.TEST_NODE_RED)('ws');

/** Starts the real Node-RED on one file of example flows, with nothing changed but its environment. */
export async function startNodeRed(file, brokerUrl, { port, env: moreEnv } = {}) {
  const folder = scratch();
  const uiPort = port ?? (await freePort());
  const settings = {
    uiHost: '127.0.0.1',
    uiPort,
    flowFile: 'flows.json',
    credentialSecret: false,
    telemetry: { enabled: false },
  };
  copyFileSync(new URL(`../../../examples/node-red/${file}`, import.meta.url), join(folder, 'flows.json'));
  writeFileSync(join(folder, 'settings.js'), `module.exports = ${JSON.stringify(settings)}`);
  const env = { PATH: process.env.PATH, HOME: folder, EMBLED_MQTT_URL: brokerUrl, ...moreEnv };
  const program = launch([process.execPath, process.env.TEST_NODE_RED, '--userDir', folder], { env });
  await program.says(/Connected to broker/, 120_000);

  const url = `http://127.0.0.1:${uiPort}`;
  const api = (path, options) => fetch(url + path, options);
  const nodes = await (await api('/flows')).json();
  const context = async (flow, key) =>
    JSON.parse((await (await api(`/context/flow/${flow}/${key}`)).json()).msg);
  return {
    url,
    program,
    /** Presses the button of an inject node. */
    async press(name) {
      const { id } = nodes.find((node) => node.type === 'inject' && node.name === name);
      expect((await api(`/inject/${id}`, { method: 'POST' })).status).toBe(200);
    },
    /** Collects what a debug node shows in the editor's sidebar. */
    async sidebar(name) {
      const shown = [];
      const socket = new WebSocket(`ws://127.0.0.1:${uiPort}/comms`);
      onTestFinished(() => socket.terminate());
      socket.on('message', (text) => {
        for (const { topic, data } of JSON.parse(text))
          if (topic === 'debug' && data.name === name) shown.push(JSON.parse(data.msg));
      });
      await once(socket, 'open');
      return shown;
    },
    fleet: () => context('embled', 'fleet'),
    context,
    complaints: () => program.output.match(/\[(warn|error)\] \[.*/g) ?? [],
  };
}
