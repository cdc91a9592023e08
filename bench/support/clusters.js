import { spawnSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { natsSettings } from '../../test/brokers/servers/nats-settings.js';
import { nodeName, prepareRabbitMq } from '../../test/brokers/servers/rabbitmq-settings.js';
import { connect, freePort } from './net.js';

/**
 * Starts three nodes, and waits until each takes MQTT clients: an agent that came early would move on.
 * @typedef {(stage: import('./stage.js').Stage) => Promise<Node[]>} StartCluster
 * @typedef {{port: number, program: import('./stage.js').Program}} Node
 */

export const NATS = ['nats-server', '/usr/sbin/nats-server'].find((path) => !spawnSync(path, ['-v']).error);

/**
 * Debian's RabbitMQ 3, as version 4 cannot mirror queues. The `rabbitmq-server` on the PATH changes to the system's
 * user and folders, and this one takes ours.
 */
const RABBITMQ = '/usr/lib/rabbitmq/bin/rabbitmq-server';

/** A persistent session is a queue, which outlives its node only where it is mirrored. */
const RABBITMQ_DEFINITIONS = {
  vhosts: [{ name: '/' }],
  users: [{ name: 'guest', password: 'guest', tags: '' }],
  permissions: [{ user: 'guest', vhost: '/', configure: '.*', write: '.*', read: '.*' }],
  policies: [{ vhost: '/', name: 'sessions', pattern: 'qos1$', definition: { 'ha-mode': 'all' } }],
};

/** @type {StartCluster} */
export async function startRabbitMq(stage) {
  if (!existsSync(RABBITMQ))
    throw new Error('RabbitMQ is not installed: sudo apt-get install rabbitmq-server');
  const epmd = await freePort();
  const plans = await plan(stage, ['mqtt', 'distribution']);
  const definitions = join(stage.folder(), 'definitions.json');
  writeFileSync(definitions, JSON.stringify(RABBITMQ_DEFINITIONS));
  const joining = [
    'cluster_formation.peer_discovery_backend = classic_config',
    `cluster_formation.classic_config.nodes.1 = ${nodeName(plans[0].ports)}`,
  ];
  const nodes = [];
  for (const { folder, ports } of plans) {
    const settings = nodes.length ? joining : [`load_definitions = ${definitions}`];
    const env = prepareRabbitMq({ folder, ports: { ...ports, epmd } }, { settings });
    if (!nodes.length) stage.launch('epmd', ['epmd'], env);
    nodes.push({ port: ports.mqtt, program: stage.launch('RabbitMQ', [RABBITMQ], env) });
    await (await connect(stage, ports.mqtt)).endAsync();
  }
  return nodes;
}

/**
 * New 2.10 nodes now and then never form a cluster, and are then replaced.
 * @type {StartCluster}
 */
export async function startNats(stage, attempts = 5) {
  if (!NATS) throw new Error('NATS is not installed: sudo apt-get install nats-server');
  const plans = await plan(stage, ['mqtt', 'nats', 'cluster']);
  const routes = plans.map(({ ports }) => ports.cluster);
  const nodes = plans.map((node) => {
    const file = join(node.folder, 'nats.conf');
    writeFileSync(file, natsSettings(node, routes));
    return { port: node.ports.mqtt, program: stage.launch('NATS', [NATS, '-c', file]) };
  });
  try {
    for (const { port } of nodes) await (await connect(stage, port)).endAsync();
    return nodes;
  } catch (error) {
    if (attempts === 1) throw error;
    for (const { program } of nodes) await program.stop();
    return startNats(stage, attempts - 1);
  }
}

async function plan(stage, portNames) {
  const plans = [];
  while (plans.length < 3) {
    const ports = {};
    for (const name of portNames) ports[name] = await freePort();
    plans.push({ folder: stage.folder(), ports });
  }
  return plans;
}
