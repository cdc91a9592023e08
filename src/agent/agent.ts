import { EventEmitter } from 'node:events';
import type { Hardware } from '../hardware/hardware.ts';
import { quote } from '../util/words.ts';
import { Alarm, now } from './alarm.ts';
import type { Command, LedRef, Rhythm, Show } from './command.ts';
import { endOf, type Layer, OFFLINE } from './layers.ts';
import type { Led } from './led.ts';
import { Leds } from './leds.ts';
import { type AgentOptions, blaming } from './options.ts';
import { isSteady, OFF, ON, type Pattern } from './pattern.ts';
import { Player } from './player.ts';
import { Profiles } from './profiles.ts';
import { Refusal } from './refusal.ts';
import { checkAbilities, layerFor, type Request } from './request.ts';

interface Events {
  /** What is asked of this LED has changed, or whether its writes succeed. Not each edge. */
  led: [led: Led];
  /** The writes to this LED began to fail, or work again. */
  fault: [led: Led];
  /** The LEDs that exist, their wiring or the profiles have changed. */
  catalog: [];
  /** The pins have been brought up to date: at each edge and each command. */
  frame: [];
}

/** Carries out commands on LEDs. It knows nothing of where they come from. */
export class Agent extends EventEmitter<Events> {
  readonly hardware: Hardware;
  readonly options: AgentOptions;
  readonly leds: Leds;
  readonly profiles: Profiles;
  readonly #player: Player;
  readonly #alarm = new Alarm(() => this.#settle(now()));
  readonly #changed = new Set<Led>();
  #offlineAt = Infinity;
  #online = true;
  /** While false, commands are taken but the pins are left alone. */
  #live = false;

  /** Drives no pin before `start`, so that each can be opened at the level it is to have. */
  constructor(hardware: Hardware, options: AgentOptions) {
    super();
    this.hardware = hardware;
    this.options = options;
    this.leds = new Leds(hardware, options);
    this.profiles = new Profiles(options);
    this.#player = new Player(options.limits);
    this.leds.all.forEach((led, index) => {
      const { initial, offline } = led.spec;
      const prepare = (show: Show, alert?: string): (() => void) =>
        this.#prepare(this.leds.resolve(led.ref, show), { show, alert, at: now() });
      if (offline) blaming(`leds[${index}].offline`, () => prepare(offline, OFFLINE));
      if (initial) blaming(`leds[${index}].initial`, () => prepare(initial)());
      led.commanded = false;
    });
  }

  start(): void {
    this.#live = true;
    this.#settle(now());
  }

  /** Turns the LEDs off, or all but the steady ones, and lets go of the pins. */
  stop({ keepSteady = false } = {}): void {
    for (const led of this.leds.all) {
      const { layers, spec } = led;
      // Nothing will be there to end an alert that should expire, and the kernel takes its own LEDs back.
      const steady = isSteady(layers.top.pattern) && endOf(layers.top) === Infinity;
      if (!keepSteady || !steady || spec.wiring.driver === 'system') {
        layers.alerts = [];
        layers.setLasting({ ...layers.lasting, pattern: OFF });
      }
      led.touch(0);
    }
    this.#offlineAt = Infinity;
    this.#settle(now());
    this.#live = false;
    this.#alarm.set(Infinity);
    for (const { lamp } of this.leds.all) lamp.close();
  }

  /**
   * Carries out a command, as of the time `at`, and returns the name of the profile that it concerns.
   * Throws a Refusal, having changed nothing. After `write_failed` the command stands, and is tried again.
   */
  apply(command: Command, at = now()): string | undefined {
    let profile: string | undefined;
    if (command.kind === 'show') this.#show(command.led, { show: command.show, alert: command.alert, at });
    else if (command.kind === 'clear') this.#clear(this.leds.resolve(command.led), command.alert);
    else if (command.kind === 'define') profile = this.#define(command.name, command.rhythm, command.led, at);
    else profile = this.#delete(command.name, at);
    if (!this.#live) return profile;

    this.#settle(at);
    const led = 'led' in command && command.led !== undefined ? this.leds.find(command.led) : undefined;
    if (led?.lamp.fault)
      throw new Refusal('write_failed', `${led.label} could not be written: ${led.lamp.fault}`);
    return profile;
  }

  /** Applies several commands as one: the pins show only the outcome. */
  together(applyAll: () => void): void {
    const live = this.#live;
    this.#live = false;
    try {
      applyAll();
    } finally {
      this.#live = live;
      this.#settle(now());
    }
  }

  /** Serves any edge that is overdue. For callers that can hold up timers, as a flood of messages does. */
  catchUp(): void {
    this.#alarm.ringIfDue();
  }

  /** Tells it whether commands can reach it. After a while without, LEDs show their offline pattern. */
  setOnline(online: boolean): void {
    if (online === this.#online) return;
    this.#online = online;
    this.#offlineAt = online ? Infinity : now() + this.options.offlineAfterMs;
    if (online) for (const led of this.leds.all) this.#clear(led, OFFLINE);
    this.#settle(now());
  }

  #show(ref: LedRef, request: Request): void {
    this.#prepare(this.leds.resolve(ref, request.show), request)();
  }

  /** Does all that can be refused, and returns the step that makes the change. */
  #prepare(led: Led, request: Request, profiles: Pick<Profiles, 'resolve'> = this.profiles): () => void {
    led.layers.expire(request.at);
    const layer = layerFor(led, request, profiles);
    const claimed = this.#claim(led, request.at);
    return () => {
      if ('name' in layer) led.layers.raise(layer);
      else led.layers.setLasting(layer);
      led.commanded ||= !('name' in layer);
      this.#commit(led, layer, request.show, claimed);
    };
  }

  #commit(led: Led, layer: Layer, { level = led.lamp.level, transitionMs }: Show, claimed: boolean): void {
    const rewired = claimed || level !== led.lamp.level;
    led.lamp.level = level;
    led.touch(layer === led.layers.top ? (transitionMs ?? 0) : transitionMs);
    this.profiles.noteStarted(layer.pattern);
    if (rewired) this.emit('catalog');
  }

  /** Takes the pin of an LED that is new, and returns whether it was. */
  #claim(led: Led, at: number): boolean {
    const former = this.leds.find(led.ref);
    if (former === led) return false;
    former?.lamp.close();
    if (this.#live) led.lamp.render(at);
    if (led.lamp.fault) {
      former?.lamp.render(at);
      throw new Refusal('hardware_unavailable', led.lamp.fault);
    }
    this.leds.add(led);
    return true;
  }

  #clear(led: Led, alert: string): void {
    led.layers.clear(alert);
    led.touch();
  }

  #define(name: string | undefined, rhythm: Rhythm, ref: LedRef | undefined, at: number): string {
    const pattern = this.profiles.draft(name, rhythm);
    const former = this.profiles.find(pattern.name);
    for (const led of former ? this.#usersOf(former) : []) checkAbilities(led, {}, pattern);
    const request = { show: { mode: pattern.name }, at };
    const start =
      ref === undefined
        ? undefined
        : this.#prepare(this.leds.resolve(ref), request, { resolve: () => pattern });

    if (pattern !== former) {
      this.profiles.add(pattern);
      if (former) this.#swap(former, pattern, at);
      this.emit('catalog');
    }
    start?.();
    return pattern.name;
  }

  #delete(name: string, at: number): string {
    const pattern = this.profiles.changeable(name);
    if (!pattern) return name;
    const users = this.#usersOf(pattern).map((led) => led.label);
    if (users.length) {
      throw new Refusal(
        'profile_in_use',
        `${quote(name)} is in use on ${users.join(', ')}: set another mode first`,
      );
    }
    this.profiles.delete(pattern);
    this.#swap(pattern, ON, at);
    this.emit('catalog');
    return pattern.name;
  }

  #usersOf(pattern: Pattern): Led[] {
    return this.leds.all.filter((led) => led.layers.uses(pattern));
  }

  #swap(former: Pattern, next: Pattern, at: number): void {
    for (const led of this.leds.all) {
      led.layers.swap(former, next, at);
      led.touch();
    }
  }

  /** Brings the pins up to date, tells the listeners, and sleeps until there is more to do. */
  #settle(at: number): void {
    if (!this.#live) return;
    if (at >= this.#offlineAt) this.#raiseOffline(at);

    const leds = this.leds.all;
    leds.forEach((led, enginePin) => {
      if (led.update(this.#player, enginePin, at)) this.#changed.add(led);
    });
    this.#player.advanceTo(at);

    let dueAt = Math.min(this.#player.nextEdge, this.#offlineAt);
    for (const led of leds) {
      const { fault } = led.lamp;
      led.lamp.render(at);
      if (led.lamp.fault !== fault) {
        this.#changed.add(led);
        this.emit('fault', led);
      }
      dueAt = Math.min(dueAt, led.dueAt);
    }
    this.#alarm.set(dueAt);
    this.emit('frame');

    if (!this.#changed.size) return;
    for (const pattern of this.profiles.spent)
      if (!this.#usersOf(pattern).length) this.#delete(pattern.name, at);
    for (const led of this.#changed) this.emit('led', led);
    this.#changed.clear();
  }

  #raiseOffline(at: number): void {
    this.#offlineAt = Infinity;
    for (const led of this.leds.all) {
      if (led.spec.offline) this.#prepare(led, { show: led.spec.offline, alert: OFFLINE, at })();
    }
  }
}
