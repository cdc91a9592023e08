import { EventEmitter } from 'node:events';
import type { Hardware } from '../hardware/hardware.ts';
import { type RenderEvents, RenderLoop } from '../render/loop.ts';
import { isSteady, OFF } from '../render/pattern.ts';
import { now } from '../util/clock.ts';
import { Alarms } from './alarms.ts';
import { Changes } from './changes.ts';
import type { Command, Show } from './command.ts';
import { DeclaredAlerts } from './declared.ts';
import { Faults } from './faults.ts';
import { endOf, OFFLINE } from './layers.ts';
import type { Led } from './led.ts';
import { Leds } from './leds.ts';
import { lifetimeOf } from './looks.ts';
import { Night } from './night.ts';
import type { AgentOptions } from './options.ts';
import { ProfileEditor } from './profile-editor.ts';
import { Profiles } from './profiles.ts';
import { Refusal } from './refusal.ts';
import type { Names } from './request.ts';
import { tryOptions } from './trial.ts';

interface Events extends RenderEvents<Led> {
  /** The LEDs that exist, their wiring or the profiles have changed. */
  catalog: [];
  /** A declared alert was raised, acknowledged or cleared. */
  alerts: [];
  /** `attention` or `acknowledgeable` has changed. */
  attention: [];
  /** `faults` has changed. */
  faults: [];
  /** The night began or ended, or was told to. */
  night: [];
}

/** Carries out commands on LEDs. It knows nothing of where they come from. */
export class Agent extends EventEmitter<Events> {
  readonly hardware: Hardware;
  readonly options: AgentOptions;
  readonly leds: Leds;
  readonly profiles: Profiles;
  readonly declared: DeclaredAlerts;
  /** Absent unless the options have a night. */
  readonly night: Night | undefined;
  readonly #loop: RenderLoop<Led>;
  readonly #changes: Changes;
  readonly #editor: ProfileEditor;
  readonly #alarms: Alarms;
  readonly #faults: Faults;
  #outage: NodeJS.Timeout | undefined;
  #online = true;
  /** Whether the listeners have yet to hear of a change to the declared alerts. */
  #alertsChanged = false;
  #started = false;
  /** While false, commands are taken but the pins are left alone: before the start, and within `together`. */
  #live = false;

  /** Drives no pin before `start`, so that each can be opened at the level it is to have. */
  constructor(hardware: Hardware, options: AgentOptions) {
    super();
    this.hardware = hardware;
    this.options = options;
    this.#loop = new RenderLoop(hardware, this);
    this.night = options.night && new Night(options.night, () => this.#showNight());
    this.leds = new Leds(options.leds, {
      hardware,
      limits: options.limits,
      night: this.night,
      changed: (led) => this.#loop.mark(led),
      failed: (led) => {
        this.#loop.mark(led);
        // The hardware may say so in the middle of a frame.
        queueMicrotask(() => this.#draw());
      },
    });
    this.profiles = new Profiles(options);
    const names: Names = {
      profiles: this.profiles,
      isDeclared: (name) => this.declared.find(name) !== undefined,
    };
    this.#changes = new Changes({
      ...names,
      leds: this.leds,
      profiles: this.profiles,
      isLive: () => this.#live,
      rewired: (former) => {
        if (former) this.#loop.forget(former);
        this.emit('catalog');
      },
    });
    this.#faults = new Faults(this.leds, () => this.emit('faults'));
    this.declared = new DeclaredAlerts(options.alerts ?? [], {
      leds: this.leds,
      changes: this.#changes,
      faults: this.#faults,
      names,
      changed: () => (this.#alertsChanged = true),
      draw: () => this.#draw(),
    });
    this.#alarms = new Alarms(this.leds, this.declared);
    this.#editor = new ProfileEditor(this.profiles, this.leds, this.#changes, () => this.emit('catalog'));
    tryOptions(options, { leds: this.leds, declared: this.declared, changes: this.#changes });

    this.on('led', (led) => {
      this.#editor.freeSpent();
      if (this.declared.follow(led)) this.emit('alerts');
      if (this.#alarms.follow(led)) this.emit('attention');
    });
    this.on('catalog', () => this.declared.outdate());
    this.on('fault', (led) => {
      // A device that has appeared may turn out to do more or less than was guessed.
      if (led.fault === undefined) this.emit('catalog');
      this.emit('faults');
    });
  }

  /** Whether an alarm is raised that nobody has acknowledged. */
  get attention(): boolean {
    return this.#alarms.attention;
  }

  /** Like `attention`, but a flash and `identify` count too. */
  get acknowledgeable(): boolean {
    return this.#alarms.acknowledgeable;
  }

  /** What keeps it from doing its job, a sentence each. */
  get faults(): string[] {
    return this.#faults.all;
  }

  /** Says what is wrong with a subject or, with no sentence, that all is well with it. Returns whether that is news. */
  reportFault(subject: string, sentence: string | undefined): boolean {
    return this.#faults.report(subject, sentence);
  }

  /** Whether an alert of this name is declared, or raised on any LED. */
  knowsAlert(name: string): boolean {
    return this.declared.find(name) !== undefined || this.leds.all.some(({ layers }) => layers.find(name));
  }

  start(): void {
    this.#started = true;
    this.#live = true;
    this.night?.start();
    this.#draw();
  }

  /** Turns the LEDs off, or all but the steady ones, and lets go of the pins. */
  stop({ keepSteady = false } = {}): void {
    for (const led of this.leds.all) {
      const { layers } = led;
      if (!keepSteady || !canBeLeft(led)) {
        for (const alert of [...layers.stack.all]) layers.stack.remove(alert);
        layers.setLasting({ ...layers.lasting, pattern: OFF, colors: undefined });
      }
      led.touch(0);
    }
    if (this.#live) this.#loop.run(now());
    this.#letGo();
  }

  /** For a process that is dying: turns every LED off past the layers, and tells nobody. */
  darken(): void {
    for (const { renderer } of this.leds.all) renderer.darken();
    this.hardware.flush?.();
    this.#letGo();
  }

  /**
   * Carries out a command, as of the time `at`, and returns the name of the profile that it concerns.
   * Throws a Refusal, having changed nothing. After `write_failed` the command stands, and is tried again.
   */
  apply(command: Command, at?: number): string | undefined {
    const present = now();
    this.declared.settle(present);
    const profile = this.#carryOut(command, at ?? present);
    this.#draw(present);
    if (!this.#started) return profile;

    const faulty = this.#ledsOf(command).find((led) => led?.fault !== undefined);
    if (faulty) throw new Refusal('write_failed', `cannot write to ${faulty.label}: ${faulty.fault}`);
    return profile;
  }

  /** How long what a command shows would last. Infinity if it does not end by itself, or would be refused. */
  lifetimeOf(command: Command): number {
    const lifetime = ({ mode, ttlMs = Infinity }: Show): number => {
      const pattern = typeof mode === 'object' ? this.profiles.resolve(mode) : this.profiles.find(mode ?? '');
      return Math.min(ttlMs, pattern?.lengthMs ?? Infinity);
    };
    try {
      if (command.kind === 'show') return lifetime(command.show);
      if (command.kind !== 'raise') return Infinity;
      return lifetimeOf(this.declared.looksOf(this.declared.resolve(command.alert), command.show));
    } catch (error) {
      if (error instanceof Refusal) return Infinity;
      throw error;
    }
  }

  /** Applies several commands as one: the pins show only the outcome. */
  together(applyAll: () => void): void {
    const live = this.#live;
    this.#live = false;
    try {
      applyAll();
    } finally {
      this.#live = live;
      this.#draw();
    }
  }

  /** Serves any edge that is overdue. For callers that can hold up timers, as a flood of messages does. */
  catchUp(): void {
    this.#loop.catchUp();
  }

  /** Tells it whether commands can reach it. After a while without, LEDs show their offline pattern. */
  setOnline(online: boolean): void {
    if (online === this.#online) return;
    this.#online = online;
    clearTimeout(this.#outage);
    if (online) for (const led of this.leds.all) led.clear(OFFLINE);
    else this.#outage = setTimeout(() => this.#showOffline(), this.options.offlineAfterMs);
    this.#draw();
  }

  #letGo(): void {
    this.#started = false;
    this.#live = false;
    clearTimeout(this.#outage);
    this.night?.stop();
    this.declared.stop();
    this.#loop.stop();
    for (const { renderer } of this.leds.all) renderer.close();
  }

  #carryOut(command: Command, at: number): string | undefined {
    switch (command.kind) {
      case 'define':
        return this.#editor.define(command, at);
      case 'delete':
        return this.#editor.delete(command.name, at);
      case 'show':
        this.#changes.make([
          this.#changes.check(command.led, { show: command.show, alert: command.alert, at }),
        ]);
        break;
      case 'clear':
        this.#alarms.clear(command.led, command.alert);
        break;
      case 'raise':
        this.#alarms.raise(command.alert, command.show, at);
        break;
      case 'dismiss':
        this.#alarms.dismiss(command.alert);
        break;
      case 'acknowledge':
        if (command.alert === undefined) this.#alarms.acknowledgeShown(at);
        else this.#alarms.acknowledge(command.alert, at);
        break;
      case 'clear-all':
        this.#alarms.dismissAll();
        break;
      case 'night':
        if (!this.night) throw new Refusal('unsupported', 'the settings have no night: add night to them');
        this.night.receive({ on: command.on, wallMs: Math.round(Date.now() - (now() - at)) });
        break;
      default:
        command satisfies never;
    }
    return undefined;
  }

  /** The LEDs that a command names. */
  #ledsOf(command: Command): (Led | undefined)[] {
    if ('led' in command) return command.led === undefined ? [] : [this.leds.find(command.led)];
    const spec = 'alert' in command && command.alert !== undefined && this.declared.find(command.alert);
    return spec ? this.declared.ledsOf(spec).map(({ led }) => this.leds.find(led)) : [];
  }

  #showOffline(): void {
    const at = now();
    for (const { ref, spec } of this.leds.all) {
      // An LED whose device was absent at the start may do less than was guessed then.
      const show = spec.offline && { ...spec.offline, ifAble: true };
      if (show) this.#changes.make([this.#changes.check(ref, { show, alert: OFFLINE, at })]);
    }
    this.#draw();
  }

  #showNight(): void {
    for (const led of this.leds.all) led.touch();
    this.#draw();
    this.emit('night');
  }

  #draw(at = now()): void {
    this.declared.settle(at);
    if (!this.#live) return;
    this.#loop.run(at);
    this.declared.schedule();
    if (!this.#alertsChanged) return;
    this.#alertsChanged = false;
    this.emit('alerts');
  }
}

/** With the agent gone, nothing ends an alert, puts out an indicator or silences a buzzer. The kernel takes its own LEDs back. */
function canBeLeft({ layers, light, spec }: Led): boolean {
  const isLasting = isSteady(layers.top.pattern) && endOf(layers.top) === Infinity;
  return isLasting && !layers.stack.top?.indicator && !spec.buzzer && light.staysLit;
}
