import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bundle } from '../../scripts/bundle.js';
import { scratch } from '../support/scratch.ts';

test('the build fails if a patch of MQTT.js finds nothing to patch', async () => {
  const folder = scratch();
  const entry = join(folder, 'main.js');
  writeFileSync(entry, 'import debug from "debug"; console.log(debug);');
  await expect(bundle(entry, join(folder, 'out'))).rejects.toThrow(
    /no longer apply: readable-stream, .*mqtt-ws/,
  );
});
