import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { composeProject } from './support.ts';

const PI = { pi: true, env: { GPIO_GID: '997' } };

it('starts Mosquitto and the agent, and the rest by profile', async () => {
  const { services } = await composeProject();
  expect(Object.fromEntries(Object.entries(services).map(([name, each]) => [name, each.profiles]))).toEqual({
    mosquitto: undefined,
    embled: undefined,
    'home-assistant': ['home-assistant'],
    'node-red': ['node-red'],
  });
});

it.each([{}, PI])('publishes on loopback only, and mounts only its own files, read-only: %j', async (how) => {
  const { services } = await composeProject(how);
  for (const service of Object.values(services)) {
    expect(service.ports.map((port) => port.host_ip)).toEqual(['127.0.0.1']);
    expect(service.network_mode).toBeUndefined();
    expect(service.privileged).toBeUndefined();
    for (const { source, read_only } of service.volumes.filter(({ type }) => type === 'bind')) {
      expect(source.startsWith(join(services.embled.build.context, '/')), source).toBe(true);
      expect(existsSync(source), source).toBe(true);
      expect(read_only, source).toBe(true);
    }
  }
});

it('gives a Pi one device and one group, and changes nothing else but the backend', async () => {
  const plain = (await composeProject()).services.embled;
  const { services } = await composeProject({ pi: true, env: { ...PI.env, GPIO_CHIP: '/dev/gpiochip4' } });
  expect(services.embled).toEqual({
    ...plain,
    environment: { ...plain.environment, EMBLED_BACKEND: 'gpiochip' },
    devices: [{ source: '/dev/gpiochip4', target: '/dev/gpiochip0', permissions: 'rw' }],
    group_add: ['997'],
  });
});

it('says how to find the group when it is not given', async () => {
  await expect(composeProject({ pi: true, env: { GPIO_GID: '' } })).rejects.toThrow(/getent group gpio/);
});
