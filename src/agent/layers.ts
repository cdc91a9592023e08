import { sameColors, WHITE } from '../render/color.ts';
import { isEndless, OFF, ON, type Pattern } from '../render/pattern.ts';
import { type Alert, endOf, type Lasting, type Layer, type Look, OFFLINE, renews, UNNAMED } from './layer.ts';
import { Stack } from './stack.ts';

export * from './layer.ts';

export const MAX_ALERTS = 8;

/** All that is asked of one LED: a lasting mode, and the alerts above it. */
export class Layers {
  lasting: Lasting = {
    pattern: OFF,
    sync: false,
    brightness: 255,
    color: WHITE,
    startedAt: 0,
    expiresAt: Infinity,
  };
  /** What `toggle` turns on. */
  lastLit: Look = { pattern: ON, sync: false };
  readonly stack: Stack;

  constructor({ buzzer = false }: { readonly buzzer?: boolean } = {}) {
    this.stack = new Stack(buzzer);
  }

  /** The one that shows comes first. */
  get alerts(): readonly Alert[] {
    return this.stack.showing;
  }

  get top(): Layer {
    return this.stack.top ?? this.lasting;
  }

  get nextEnd(): number {
    return Math.min(this.stack.nextEnd, endOf(this.lasting));
  }

  find(name: string): Alert | undefined {
    return this.stack.findOwn(name) ?? this.stack.findShared(name);
  }

  /** The settings bound the declared alerts and the offline pattern, so those always have room and take none. */
  hasRoomFor(name: string, isDeclared: (name: string) => boolean = () => false): boolean {
    const takesRoom = (each: string): boolean => each !== OFFLINE && !isDeclared(each);
    if (!takesRoom(name) || this.find(name)) return true;
    return this.stack.own.filter((alert) => takesRoom(alert.name)).length < MAX_ALERTS;
  }

  uses(pattern: Pattern): boolean {
    return this.lasting.pattern === pattern || this.stack.all.some((alert) => alert.pattern === pattern);
  }

  setLasting(lasting: Lasting): void {
    this.lasting = lasting;
    if (lasting.pattern !== OFF && isEndless(lasting.pattern)) this.lastLit = lasting;
    this.clear(UNNAMED);
  }

  raise(alert: Alert): void {
    const former = alert.shared ? undefined : this.stack.findOwn(alert.name);
    if (!former || !renews(alert, former)) return void this.stack.put(alert);
    // A renewal keeps its place, or two heartbeats of one priority would take turns.
    const { rank, since, acknowledged } = former;
    this.stack.put({ ...alert, rank, since, acknowledged });
  }

  replace(former: Alert, alert: Alert): void {
    this.stack.remove(former);
    this.stack.put(alert);
  }

  /** Acknowledges the LED's own alert. That ends one with no name, and one whose pattern would end by itself. */
  acknowledge(alert: Alert): void {
    if (alert.name === UNNAMED || !isEndless(alert.pattern)) this.stack.remove(alert);
    else this.stack.put({ ...alert, acknowledged: true });
  }

  /** Clears the LED's own alert of this name. */
  clear(name: string): void {
    this.stack.remove(this.stack.findOwn(name));
  }

  expire(now: number): void {
    if (now < this.nextEnd) return;
    for (const alert of this.stack.all.filter((each) => endOf(each) <= now)) this.stack.remove(alert);
    if (endOf(this.lasting) <= now) this.lasting = { ...this.lasting, pattern: OFF, fill: undefined };
  }

  /** Starts `next` wherever `former` was asked of this LED alone. Declared alerts see to their own. */
  swap(former: Pattern, next: Pattern, now: number): void {
    // Colours that a command gave stay, and those of the profile change with it.
    const colorsOf = ({ colors }: Look): Look['colors'] =>
      sameColors(colors, former.colors) ? next.colors : colors;
    const swapped = <L extends Layer>(layer: L): L =>
      layer.pattern === former ? { ...layer, pattern: next, colors: colorsOf(layer), startedAt: now } : layer;
    this.lasting = swapped(this.lasting);
    for (const alert of this.stack.own) this.stack.put(swapped(alert));
    if (this.lastLit.pattern !== former) return;
    // Only an LED that has played a smooth pattern is known to dim.
    const playable = this.lasting.pattern === next || former.smooth || !next.smooth;
    const { sync, fill } = this.lastLit;
    this.lastLit =
      playable && isEndless(next)
        ? { pattern: next, sync, fill, colors: colorsOf(this.lastLit) }
        : { pattern: ON, sync, fill };
  }
}
