import { join } from 'node:path';
import { expect, it } from 'vitest';
import { complete } from '../support/process.ts';
import { CHECKERS, SOURCE } from './support.ts';

const schema = (name) => [join(CHECKERS, 'check-jsonschema'), '--builtin-schema', `vendor.${name}`];

it.each([
  ['the Compose files', [...schema('compose-spec'), 'docker-compose.yml', 'docker-compose.pi.yml']],
  ['the workflow', [...schema('github-workflows'), '.github/workflows/ci.yml']],
  ['the Dockerfile', [join(CHECKERS, 'hadolint'), 'Dockerfile']],
  [
    'the scripts',
    [
      'shellcheck',
      '.ci/run',
      'deploy/install',
      'deploy/debian/postinst',
      'deploy/debian/prerm',
      'deploy/debian/postrm',
      'scripts/deb/addons.sh',
      'scripts/deb/build',
      'deploy/docker/entrypoint',
      'test/mutations/run',
      'test/package/run',
      'test/pi/run',
      'test/release/run',
      'test/support/provide.sh',
    ],
  ],
])('finds no fault in %s', async (_, argv) => {
  const { code, output } = await complete(argv, { cwd: SOURCE });
  expect(code, output).toBe(0);
});
