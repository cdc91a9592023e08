import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, listening, until } from '../../support/process.ts';
import { prepareRabbitMq } from './rabbitmq-settings.js';

/** Inside RabbitMQ, a topic has dots for its slashes. */
const TOPICS = { guest: '.*', confined: '^embled\\.' };

/** One RabbitMQ serves many tests, one after the other, as it takes seconds to start. */
export async function bootRabbitMq() {
  const [mqtt, management, distribution, epmd] = await Promise.all([0, 1, 2, 3].map(() => freePort()));
  const folder = mkdtempSync(join(tmpdir(), 'embled-rabbitmq-'));
  const node = { folder, ports: { mqtt, distribution, epmd } };
  const settings = ['management.tcp.ip = 127.0.0.1', `management.tcp.port = ${management}`];
  const variables = prepareRabbitMq(node, { plugins: ['rabbitmq_management'], settings });
  const env = { PATH: `${process.env.TEST_RABBITMQ_BIN}:${process.env.PATH}`, HOME: folder, ...variables };
  const programs = ['epmd', 'rabbitmq-server'].map((command) => {
    const child = spawn(command, { cwd: folder, env, stdio: ['ignore', 'ignore', 'inherit'] });
    return { child, exited: once(child, 'exit') };
  });

  async function put(path, body) {
    const response = await fetch(`http://127.0.0.1:${management}/api/${path}`, {
      method: 'PUT',
      headers: { authorization: `Basic ${btoa('guest:guest')}`, 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`RabbitMQ refused ${path}: ${await response.text()}`);
    return true;
  }

  return {
    /** Leads the MQTT port to a new, empty virtual host. */
    async renew() {
      await until(() => put('users/confined', { password: 'secret', tags: '' }), 150_000);
      const host = randomUUID();
      await put(`vhosts/${host}`, {});
      for (const [user, topics] of Object.entries(TOPICS)) {
        await put(`permissions/${host}/${user}`, { configure: '.*', write: '.*', read: '.*' });
        await put(`topic-permissions/${host}/${user}`, {
          exchange: 'amq.topic',
          write: topics,
          read: topics,
        });
      }
      await put('global-parameters/mqtt_port_to_vhost_mapping', { value: { [mqtt]: host } });
      await listening(mqtt);
      return { url: `mqtt://127.0.0.1:${mqtt}`, confinedUrl: `mqtt://confined:secret@127.0.0.1:${mqtt}` };
    },
    async stop() {
      for (const { child } of programs) child.kill('SIGKILL');
      await Promise.all(programs.map(({ exited }) => exited));
      rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}
