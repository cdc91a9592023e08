import type { Agent } from '../agent/agent.ts';
import { DeadlineTimer, now } from '../util/clock.ts';
import type { Log } from '../util/log.ts';
import { messageOf } from '../util/words.ts';
import { Downtime, datedAlerts } from './downtime.ts';
import { canWriteBeside, readStateFile, writeStateFile } from './file.ts';
import { FORMAT, type Snapshot, type StateFile } from './format.ts';
import { isSameBoot, msBetween, thisMoment } from './moment.ts';
import { type Difference, type Gap, type Part, Parts, type PartValues } from './parts.ts';
import { restoreSnapshot } from './restore.ts';
import { datedIn, difference, takeSnapshot, timesIn } from './snapshot.ts';

/** Changes that come within this time share a write. */
const GATHER_MS = 400;
/** Between writes of mere renewals, and between attempts on a disk that fails. */
const SPARING_MS = 60_000;

const FAULT = 'state';

type Content = Snapshot & { parts: PartValues };

/** Keeps the agent's state in a file, with as few writes as will do. */
export class Store {
  readonly #path: string;
  readonly #agent: Agent;
  readonly #log: Log;
  readonly #timer = new DeadlineTimer(() => this.#save());
  /** What the file holds, on the agent's clock. Undefined if it must be written again in any case. */
  #written: Content | undefined = { profiles: [], leds: [], declared: [], parts: {} };
  #writtenAt = -Infinity;
  #writing = Promise.resolve();
  #gathering = false;
  #active = false;
  readonly #parts = new Parts();
  /** The parts that have said they changed, since the last write. */
  readonly #noted = new Set<string>();
  #found: { parts: PartValues; gap: Gap } = { parts: {}, gap: { shiftMs: 0, rebooted: false } };
  #downtime: Downtime | undefined;

  constructor(path: string, agent: Agent, log: Log) {
    this.#path = path;
    this.#agent = agent;
    this.#log = log;
  }

  /** Restores what is stored. Call it before the agent starts. */
  start(): void {
    const file = readStateFile(this.#path, this.#log);
    if (typeof file === 'object' && 'untouchable' in file) return void this.#report(file.untouchable);
    if (file !== 'absent') this.#restore(file);
    this.#active = true;
    this.#agent.on('led', this.#noteChange).on('catalog', this.#noteChange);
    if (canWriteBeside(this.#path)) return;
    // A write then tells what is wrong, before a command depends on it.
    this.#written = undefined;
    this.#noteChange();
  }

  /**
   * Restores a part, and stores it with the LEDs from now on. Call it after `start`.
   * Returns how to say that it changed. A change that is said to be a `renewal` costs nothing until it is written.
   */
  attach<T>(part: Part<T>): (kind?: 'renewal') => void {
    if (!this.#parts.add(part, this.#found.parts, this.#found.gap)) {
      this.#log.warn(`stored state left out: its part "${part.key}" is damaged`);
    }
    if (part.dated) this.#downtime?.add(part.dated);
    return (kind) => {
      this.#noted.add(part.key);
      if (!this.#active) return;
      if (kind !== 'renewal' || now() >= this.#writtenAt + SPARING_MS) this.#noteChange();
      else if (!this.#gathering) this.#timer.set(this.#writtenAt + SPARING_MS);
    };
  }

  /** Writes what is outstanding. Call it before the agent stops and turns its LEDs off. */
  stop(): Promise<void> {
    if (!this.#active) return Promise.resolve();
    this.#active = false;
    this.#agent.off('led', this.#noteChange).off('catalog', this.#noteChange);
    this.#timer.set(Infinity);
    this.#downtime?.stop();
    const snapshot = this.#snapshot();
    return this.#writing.then(async () => {
      if (timesIn(snapshot).length || this.#difference(snapshot, Object.keys(snapshot.parts)) !== 'none')
        await this.#write(snapshot);
    });
  }

  #restore(file: StateFile): void {
    const { saved } = file;
    const present = thisMoment();
    const savedAt = present.clock_ms - msBetween(saved, present);
    const shiftMs = savedAt - saved.clock_ms;
    const times = timesIn(file);
    this.#found = { parts: file.parts, gap: { shiftMs, rebooted: saved.boot_id !== present.boot_id } };
    for (const each of datedIn(file)) if (each.since_ms !== undefined) each.since_ms += shiftMs;
    for (const time of times) {
      time.start_ms += shiftMs;
      time.end_ms += shiftMs;
    }
    for (const problem of restoreSnapshot(this.#agent, file))
      this.#log.warn(`stored state left out: ${problem}`);
    // Times are noted anew in each boot, or a Pi that kept rebooting could grant the same time again.
    this.#written = times.length && !isSameBoot(saved, present) ? undefined : file;
    this.#downtime = new Downtime({
      bootedAt: present.clock_ms - present.uptime_ms,
      wallAheadMs: saved.wall_ms - savedAt,
    });
    this.#downtime.add(datedAlerts(this.#agent));
  }

  readonly #noteChange = (): void => {
    if (this.#gathering) return;
    this.#gathering = true;
    this.#timer.set(now() + GATHER_MS);
  };

  #save(): void {
    this.#writing = this.#writing.then(async () => {
      if (!this.#active) return;
      this.#gathering = false;
      const isPutOff = await this.#writeWhatIsDue();
      if (this.#active && !this.#gathering && (isPutOff || !this.#written))
        this.#timer.set(this.#writtenAt + SPARING_MS);
    });
  }

  /** Resolves to whether a renewal may be waiting for its time. */
  async #writeWhatIsDue(): Promise<boolean> {
    const isRenewalDue = now() >= this.#writtenAt + SPARING_MS;
    if (isRenewalDue) {
      const snapshot = this.#snapshot();
      if (this.#difference(snapshot, this.#noted) !== 'none') await this.#write(snapshot);
      return false;
    }
    // Until then only a change is written, and a brief snapshot shows that.
    const kind = this.#difference(this.#snapshot({ brief: true }), []);
    if (kind !== 'change') return kind === 'renewal' || this.#noted.size > 0;
    await this.#write(this.#snapshot());
    return false;
  }

  #snapshot({ brief = false } = {}): Content {
    return { ...takeSnapshot(this.#agent), parts: this.#parts.snapshot(brief) };
  }

  #difference(content: Content, renewed: Iterable<string>): Difference {
    if (!this.#written) return 'change';
    const kinds = [
      difference(this.#written, content),
      Parts.difference(this.#written.parts, content.parts, renewed),
    ];
    return kinds.find((kind) => kind === 'change') ?? kinds.find((kind) => kind === 'renewal') ?? 'none';
  }

  async #write(snapshot: Content): Promise<void> {
    this.#noted.clear();
    this.#writtenAt = now();
    try {
      await writeStateFile(this.#path, { format: FORMAT, saved: thisMoment(), ...snapshot });
      this.#written = snapshot;
      if (this.#agent.reportFault(FAULT, undefined)) this.#log.info('state is being stored again');
    } catch (error) {
      this.#written = undefined;
      this.#report(
        `cannot store state (${messageOf(error)}): changes will not survive a restart. Check state_dir`,
      );
    }
  }

  #report(fault: string): void {
    if (this.#agent.reportFault(FAULT, fault)) this.#log.warn(fault);
  }
}
