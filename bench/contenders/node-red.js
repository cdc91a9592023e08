import { existsSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { freePort, HOST } from '../support/net.js';
import { NODE_RED } from '../support/peers.js';
import { PIN } from '../support/rig.js';

const require = createRequire(import.meta.url);
const MANIFEST = join(NODE_RED, 'package.json');

/** @type {import('../support/rig.js').Contender} */
export const nodeRed = {
  name: 'Node-RED',
  version: existsSync(MANIFEST) ? require(MANIFEST).version : undefined,
  commandTopic: 'Node-RED/set',
  stateTopic: 'Node-RED/state',
  async prepare({ folder, port, reports, follows }) {
    writeFileSync(join(folder, 'flows.json'), JSON.stringify(flow(port, reports, follows)));
    writeFileSync(join(folder, 'settings.js'), settings(await freePort()));
    return [process.execPath, join(NODE_RED, 'red.js'), '--no-telemetry', '--userDir', folder, 'flows.json'];
  },
};

function settings(uiPort) {
  return `const rpio = require(${JSON.stringify(require.resolve('rpio'))});
    rpio.init({ mapping: 'gpio' });
    rpio.open(${PIN}, rpio.OUTPUT, rpio.LOW);
    module.exports = {
      uiHost: '${HOST}',
      uiPort: ${uiPort},
      externalModules: { palette: { allowInstall: false } },
      functionGlobalContext: { rpio },
    };`;
}

/** It writes the pin in its own process, which is quicker than the usual GPIO node's pipe to Python. */
function flow(port, reports, follows) {
  const node = (id, type, fields) => ({ id, type, z: 'tab', x: 0, y: 0, wires: [], ...fields });
  const isLit = follows ? 'msg.payload.contact === false' : "msg.payload === 'on'";
  const write = `global.get('rpio').write(${PIN}, ${isLit} ? 1 : 0);`;
  return [
    { id: 'tab', type: 'tab' },
    {
      id: 'broker',
      type: 'mqtt-broker',
      broker: HOST,
      port,
      protocolVersion: 4,
      keepalive: 60,
      birthTopic: 'Node-RED/status',
      birthPayload: 'online',
    },
    node('in', 'mqtt in', {
      broker: 'broker',
      topic: follows ? 'Node-RED/sensor' : nodeRed.commandTopic,
      qos: '1',
      datatype: follows ? 'json' : 'utf8',
      wires: [['write']],
    }),
    node('write', 'function', {
      func: reports ? `${write} return msg;` : write,
      outputs: 1,
      wires: [['out']],
    }),
    node('out', 'mqtt out', { broker: 'broker', topic: nodeRed.stateTopic, qos: '1', retain: 'true' }),
  ];
}
