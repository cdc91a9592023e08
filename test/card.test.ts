// What embled is built of, and how it is first spoken to. None of this is to change.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import convict from 'convict';
import { expect, onTestFinished, test, vi } from 'vitest';
import { loadSettings } from '../src/config/load.ts';
import { SCHEMA } from '../src/config/schema.ts';
import { rig } from './agent/rig.ts';

vi.mock('convict', { spy: true });

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

test.each([
  ['mqtt', 'dependencies', 'src/mqtt'],
  ['aedes', 'dependencies', 'src/broker'],
  ['rpio', 'optionalDependencies', 'src/hardware'],
  ['convict', 'dependencies', 'src/config'],
])('%s is among the %s, and %s loads it', (name, kind, folder) => {
  expect(manifest[kind]).toHaveProperty(name);
  const loads = new RegExp(`^import (?!type)[^;]*from '${name}'|\\(import.meta.url\\)\\('${name}'\\)`, 'm');
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.ts'));
  expect(files.filter((file) => loads.test(readFileSync(`${folder}/${file}`, 'utf8')))).not.toEqual([]);
});

test('vitest runs the tests', () => {
  expect(manifest.devDependencies).toHaveProperty('vitest');
  expect(manifest.scripts.test).toMatch(/^vitest run/);
});

test('convict has the schema, and the defaults and the variables are what it makes of them', async () => {
  const real = (await vi.importActual('convict')).default;
  const port = { ...SCHEMA.web.port, default: 9 };
  const host = { ...SCHEMA.web.host, env: undefined };
  convict.mockImplementationOnce((schema, options) =>
    real({ ...schema, web: { ...schema.web, port, host } }, options),
  );
  onTestFinished(() => vi.restoreAllMocks());
  const { web } = await loadSettings({ file: '', env: { EMBLED_WEB_HOST: 'localhost' } });
  expect(convict).toHaveBeenCalledWith(SCHEMA, expect.anything());
  expect(web).toMatchObject({ port: 9, host: '127.0.0.1' });
});

test('the top level has its names', () => {
  const names = ['src', 'config', 'test', 'docker-compose.yml', 'package.json', 'tsconfig.json', 'README.md'];
  expect(names.filter((name) => !existsSync(name))).toEqual([]);
});

test('embled/<pin>/mode and embled/profile work with no settings', () => {
  const { send, wait, trace } = rig();
  send('profile', { name: 'knock', durations_ms: [100, 300] });
  send('17/mode', 'knock');
  wait(500);
  expect(trace(17)).toBe('0:1 100:0 400:1 500:0');
});
