/** A new discovery message updates entities and adds them. Other changes to a device need a message of their own. */
import * as v from 'valibot';
import { parseJson } from '../parse/text.ts';
import type { DeviceConfig } from './device.ts';

const formerConfig = v.looseObject({
  components: v.record(v.string(), v.looseObject({ platform: v.string() })),
});

/** Home Assistant unloads the device's entities and keeps their settings. The next discovery loads them anew. */
const UNLOAD = { migrate_discovery: true };

/** What Home Assistant reads only as it loads an entity. */
const READ_ONCE = ['platform', 'entity_category'];

/** The messages that Home Assistant must get between the former discovery message and the new one. */
export function stepsFrom(formerPayload: string, { components }: DeviceConfig): object[] {
  const { success, output: former } = v.safeParse(formerConfig, parseJson(formerPayload));
  if (!success) return [];

  const gone: DeviceConfig['components'] = {};
  let mustReload = false;
  for (const [key, before] of Object.entries(former.components)) {
    const now = components[key];
    // A component is removed when it is sent as nothing but its platform.
    if (!now) gone[key] = { platform: before.platform };
    else mustReload ||= READ_ONCE.some((option) => now[option] !== before[option]);
  }

  const steps: object[] = [];
  if (Object.keys(gone).length > 0) steps.push({ ...former, components: { ...former.components, ...gone } });
  if (mustReload) steps.push(UNLOAD);
  return steps;
}
