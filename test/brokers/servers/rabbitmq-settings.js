import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** @type {(ports: {mqtt: number}) => string} */
export const nodeName = ({ mqtt }) => `node-${mqtt}@localhost`;

/**
 * Writes the settings of a RabbitMQ node that speaks MQTT, and gives the variables that it and `epmd` need.
 * @param {{folder: string, ports: {mqtt: number, distribution: number, epmd: number}}} node
 * @param {{plugins?: string[], settings: string[]}} more
 * @returns {Record<string, string>}
 */
export function prepareRabbitMq({ folder, ports }, { plugins = [], settings }) {
  const write = (name, lines) => {
    writeFileSync(join(folder, name), `${lines.join('\n')}\n`);
    return join(folder, name);
  };
  return {
    LANG: 'C.UTF-8',
    ERL_EPMD_ADDRESS: '127.0.0.1',
    ERL_EPMD_PORT: String(ports.epmd),
    ERL_AFLAGS: '+Bd -start_epmd false -kernel inet_dist_use_interface {127,0,0,1}',
    RABBITMQ_NODENAME: nodeName(ports),
    RABBITMQ_DIST_PORT: String(ports.distribution),
    RABBITMQ_SCHEDULER_BIND_TYPE: 'u',
    // The script then becomes the server, where it would start it as a child.
    RABBITMQ_ALLOW_INPUT: 'true',
    RABBITMQ_SERVER_START_ARGS: '-noinput',
    RABBITMQ_MNESIA_BASE: join(folder, 'data'),
    RABBITMQ_LOG_BASE: join(folder, 'log'),
    RABBITMQ_CONF_ENV_FILE: write('rabbitmq-env.conf', []),
    RABBITMQ_ADVANCED_CONFIG_FILE: write('advanced.config', ['[].']),
    RABBITMQ_ENABLED_PLUGINS_FILE: write('plugins', [`[${['rabbitmq_mqtt', ...plugins]}].`]),
    RABBITMQ_CONFIG_FILE: write('rabbitmq.conf', [
      'listeners.tcp = none',
      `mqtt.listeners.tcp.1 = 127.0.0.1:${ports.mqtt}`,
      ...settings,
    ]),
  };
}
