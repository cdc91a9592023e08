/** An agent whose base topic has changed stays the same agent: it keeps its state file, and with it its id. */
import { readFileSync, renameSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import * as v from 'valibot';
import { list } from '../hardware/sysfs.ts';
import { parseJson } from '../parse/text.ts';
import { lock } from '../util/lock.ts';
import type { Log } from '../util/log.ts';
import { messageOf } from '../util/words.ts';
import { stateFile } from './migrate.ts';
import type { Store } from './store.ts';

const origin = v.object({
  /** What the id is derived from: the first base topic, as written. */
  seed: v.string(),
  /** The settings file. */
  settings: v.nullable(v.string()),
  /** Where the listed LEDs are. */
  places: v.array(v.string()),
  /** The base topic that has yet to be cleared at the broker, as written. */
  former: v.optional(v.string()),
});

export type Origin = v.InferOutput<typeof origin>;

/** An agent as its settings describe it. */
export interface Claimant extends Pick<Origin, 'settings' | 'places'> {
  readonly path: string;
  readonly baseTopic: string;
}

interface Stored {
  readonly path: string;
  readonly baseTopic: string;
  /** Absent in format 1. */
  readonly origin?: Origin;
}

function storedAt(path: string): Stored[] {
  try {
    const { parts } = v.parse(stateFile, parseJson(readFileSync(path, 'utf8')));
    const baseTopic = decodeURIComponent(basename(path, '.json'));
    return [{ path, baseTopic, origin: v.is(origin, parts.origin) ? parts.origin : undefined }];
  } catch {
    return [];
  }
}

/** Two agents may share a folder and a settings file, but not an LED. */
function isSameAgent({ settings, places }: Origin, claimant: Claimant): boolean {
  const ownPlaces = new Set(claimant.places);
  const sameLeds = places.some((place) => ownPlaces.has(place)) || !places.length || !ownPlaces.size;
  return settings === claimant.settings && sameLeds;
}

/** Finds out who the agent is. If it was stored under another base topic, that file becomes its own. */
export async function traceOrigin(claimant: Claimant, log: Log): Promise<Origin> {
  const { path, baseTopic, settings, places } = claimant;
  const folder = dirname(path);
  const files = list(folder).flatMap((name) => (name.endsWith('.json') ? join(folder, name) : []));
  if (files.includes(path)) return { seed: baseTopic, ...storedAt(path)[0]?.origin, settings, places };

  const others = files.flatMap(storedAt);
  const [earlier, ...rivals] = others.filter((other) =>
    other.origin ? isSameAgent(other.origin, claimant) : others.length === 1,
  );
  if (earlier && !rivals.length && (await moveFile(earlier, path, log))) {
    return { seed: earlier.origin?.seed ?? earlier.baseTopic, settings, places, former: earlier.baseTopic };
  }
  // An agent that has moved away from this base topic took its id along.
  let seed = baseTopic;
  while (others.some((other) => other.origin?.seed === seed)) seed += '+';
  return { seed, settings, places };
}

async function moveFile({ path, baseTopic }: Stored, to: string, log: Log): Promise<boolean> {
  const unlock = await lock(path);
  if (!unlock) return false;
  try {
    renameSync(path, to);
    log.info(`the base topic was ${baseTopic}: the agent keeps its id and its stored state`);
    return true;
  } catch (error) {
    log.warn(`cannot take over the state stored under the base topic ${baseTopic}: ${messageOf(error)}`);
    return false;
  } finally {
    unlock();
  }
}

/** Returns how to say that the former base topic has been cleared. */
export function rememberOrigin(store: Store, found: Origin): () => void {
  let present = found;
  const note = store.attach({ key: 'origin', schema: origin, restore() {}, snapshot: () => present });
  note();
  return () => {
    present = { ...present, former: undefined };
    note();
  };
}
