import type { Writable } from 'node:stream';
import type { LedRef } from '../agent/command.ts';
import type { Led } from '../agent/led.ts';
import { now } from '../util/clock.ts';
import { catalogOf } from './catalog-view.ts';
import { declaredView } from './declared-view.ts';
import { ledView } from './led-view.ts';
import { HEARTBEAT_MS, type Update } from './page/wire.ts';
import type { Subject } from './subject.ts';

/** Changes that come closer together than this go out as one. */
const GAP_MS = 50;

/** What a reader has yet to get. For a slow one, this is all that is kept. */
interface Owed {
  catalog: boolean;
  health: boolean;
  readonly leds: Set<LedRef>;
  /** Declared alerts, by name. */
  readonly declared: Set<string>;
}

const nothing = (): Owed => ({ catalog: false, health: false, leds: new Set(), declared: new Set() });

/** Keeps open pages up to date, by server-sent events. While there is none, it has no timer and no listener. */
export class Feed {
  readonly #subject: Subject;
  readonly #owed = new Map<Writable, Owed>();
  #timer: NodeJS.Timeout | undefined;
  #soon = false;
  #sentAt = -Infinity;

  constructor(subject: Subject) {
    this.#subject = subject;
  }

  get readers(): number {
    return this.#owed.size;
  }

  /** Sends a reader everything, then each change, until it closes. */
  add(reader: Writable): void {
    const { leds, declared } = this.#subject.agent;
    if (!this.readers) this.#listen('on');
    this.#owed.set(reader, {
      catalog: true,
      health: true,
      leds: new Set(leds.all.map(({ ref }) => ref)),
      declared: new Set(declared.all.map(({ name }) => name)),
    });
    reader.on('drain', () => {
      const owed = this.#owed.get(reader);
      if (owed?.catalog || owed?.health || owed?.leds.size || owed?.declared.size) this.#sendSoon();
    });
    reader.once('close', () => this.#remove(reader));
    this.#sendSoon();
  }

  #remove(reader: Writable): void {
    this.#owed.delete(reader);
    if (this.readers) return;
    this.#listen('off');
    clearTimeout(this.#timer);
    this.#soon = false;
  }

  #listen(method: 'on' | 'off'): void {
    const { agent, link, follower } = this.#subject;
    agent[method]('led', this.#ledChanged)[method]('alerts', this.#declaredChanged);
    agent[method]('catalog', this.#catalogChanged)[method]('night', this.#catalogChanged);
    agent[method]('attention', this.#healthChanged)[method]('faults', this.#healthChanged);
    link[method]('connected', this.#catalogChanged)[method]('lost', this.#catalogChanged);
    follower[method]('news', this.#declaredChanged);
  }

  readonly #catalogChanged = (): void => {
    for (const owed of this.#owed.values()) owed.catalog = true;
    this.#sendSoon();
  };

  readonly #healthChanged = (): void => {
    for (const owed of this.#owed.values()) owed.health = true;
    this.#sendSoon();
  };

  readonly #ledChanged = ({ ref }: Led): void => {
    for (const { leds } of this.#owed.values()) leds.add(ref);
    this.#sendSoon();
  };

  /** With no name, any of them may have. */
  readonly #declaredChanged = (name?: string): void => {
    const names = name === undefined ? this.#subject.agent.declared.all.map((spec) => spec.name) : [name];
    for (const { declared } of this.#owed.values()) for (const each of names) declared.add(each);
    this.#sendSoon();
  };

  #sendSoon(): void {
    if (this.#soon) return;
    this.#soon = true;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#send(), Math.max(0, this.#sentAt + GAP_MS - now()));
  }

  #send(): void {
    this.#soon = false;
    this.#sentAt = now();
    this.#timer = setTimeout(() => this.#send(), HEARTBEAT_MS);
    for (const [reader, owed] of this.#owed) {
      if (reader.writableNeedDrain) continue;
      this.#owed.set(reader, nothing());
      reader.write(`data: ${JSON.stringify(updateOf(owed, this.#subject))}\n\n`);
    }
  }
}

function updateOf({ catalog, health, leds, declared }: Owed, subject: Subject): Update {
  const { agent } = subject;
  return {
    catalog: catalog ? catalogOf(subject) : undefined,
    health: health ? { acknowledgeable: agent.acknowledgeable, faults: agent.faults } : undefined,
    leds: leds.size ? [...leds].map((ref) => ledView(agent.leds.resolve(ref), agent)) : undefined,
    declared: declared.size ? [...declared].map((name) => declaredView(name, subject)) : undefined,
    now: now(),
  };
}
