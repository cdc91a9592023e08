import { isBlack } from '../render/color.ts';
import { isEndless, isSteady, OFF, ON, type Pattern, TOGGLE } from '../render/pattern.ts';
import { quote } from '../util/words.ts';
import type { Show } from './command.ts';
import {
  type Alert,
  DEFAULT_PRIORITY,
  type Lasting,
  type Layers,
  type Look,
  MAX_ALERTS,
  nextRank,
  OFFLINE,
  OFFLINE_PRIORITY,
  UNNAMED,
} from './layers.ts';
import type { Led } from './led.ts';
import type { Profiles } from './profiles.ts';
import { Refusal } from './refusal.ts';

export interface Request {
  readonly show: Show;
  /** The alert to raise. Without one, the request is lasting unless it has `restore` or `ttl_ms`. */
  readonly alert?: string;
  readonly at: number;
}

/** The names that a request may use. */
export interface Names {
  readonly profiles: Pick<Profiles, 'find' | 'resolve'>;
  isDeclared(alert: string): boolean;
}

/** An LED, as far as a request depends on it. */
type Subject = Pick<Led, 'layers' | 'label' | 'dimmable' | 'rgb' | 'fillable'>;

const STEADY_ON: Look = { pattern: ON, sync: false };

/** The layer that a request asks of an LED, or a refusal. Changes nothing. */
export function layerFor(led: Subject, request: Request, names: Names): Lasting | Alert {
  const { alert, at } = request;
  const { lasting } = led.layers;
  const show = meaningOf(request.show, names);
  const asked = lookFor(show, led.layers, names);
  // No light at all is off, and leaves the brightness and colour for the next time it is on.
  const dark = show.brightness === 0 || (show.color !== undefined && isBlack(show.color));
  const pattern = dark ? OFF : asked.pattern;
  if (!show.ifAble) checkAbilities(led, show, asked.pattern);
  if (show.restore && isEndless(pattern) && show.ttlMs === undefined) {
    throw new Refusal('invalid_value', `"${pattern.name}" never ends, so restore needs ttl_ms with it`);
  }

  const brightness = led.dimmable && !dark ? show.brightness : undefined;
  const color = led.rgb && !dark ? show.color : undefined;
  const colors = isSteady(pattern) ? undefined : (show.colors ?? (color ? undefined : asked.colors));
  const sync = show.sync ?? asked.sync;
  const fill = led.fillable && pattern !== OFF ? (show.fill ?? asked.fill) : undefined;
  const expiresAt = at + (show.ttlMs ?? Infinity);

  const name = alert ?? (show.restore || show.ttlMs !== undefined ? UNNAMED : undefined);
  if (name === undefined) {
    if (show.priority !== undefined || show.indicator) {
      const problem = show.indicator ? 'is no indicator' : 'has no priority';
      throw new Refusal('invalid_value', `a lasting mode ${problem}: add ttl_ms, or raise a named alert`);
    }
    const kept = { brightness: brightness ?? lasting.brightness, color: color ?? lasting.color };
    return {
      pattern,
      sync,
      colors,
      fill,
      startedAt: at,
      expiresAt,
      brightness: kept.brightness,
      color: kept.color,
    };
  }
  checkRoom(led, name, names);
  const priority = name === OFFLINE ? OFFLINE_PRIORITY : (show.priority ?? DEFAULT_PRIORITY);
  return {
    pattern,
    sync,
    colors,
    fill,
    startedAt: at,
    beatAt: show.beatAt,
    expiresAt,
    brightness,
    color,
    name,
    priority,
    rank: nextRank(),
    since: at,
    indicator: show.indicator,
  };
}

/** A mode's name comes before anything else that the word may mean. */
export function meaningOf(show: Show, { profiles }: Pick<Names, 'profiles'>): Show {
  const { mode, otherwise } = show;
  const isMode = !otherwise || typeof mode !== 'string' || mode === TOGGLE || profiles.find(mode);
  return isMode ? show : { ...show, mode: undefined, otherwise: undefined, ...otherwise };
}

function lookFor({ mode, resume }: Show, { lasting, lastLit }: Layers, { profiles }: Names): Look {
  const lit = lasting.pattern !== OFF;
  if (mode === TOGGLE) return lit ? { pattern: OFF, sync: false } : lastLit;
  if (mode === undefined) {
    if (lit && isEndless(lasting.pattern)) return lasting;
    return resume ? lastLit : STEADY_ON;
  }
  const pattern = profiles.resolve(mode);
  return { pattern, sync: false, colors: pattern.colors };
}

export function checkAbilities(led: Omit<Subject, 'layers'>, show: Show, pattern: Pattern): void {
  const needsColor = (show.color && 'color') || (show.colors && 'colors');
  if (needsColor && !led.rgb) {
    throw new Refusal('unsupported', `${led.label} has one colour: ${needsColor} is for an RGB LED`);
  }
  if (show.fill !== undefined && !led.fillable) {
    throw new Refusal('unsupported', `${led.label} is one light: fill is for an LED of several pixels`);
  }
  if (show.colors && isSteady(pattern)) {
    throw new Refusal(
      'invalid_value',
      `"${pattern.name}" has no flashes to give colors to: use color, or a mode that blinks`,
    );
  }
  if (led.dimmable) return;
  const needsDimming =
    (show.brightness !== undefined && 'brightness') ||
    (show.transitionMs && 'transition_ms') ||
    (pattern.smooth && `the smooth pattern "${pattern.name}"`);
  if (needsDimming) {
    throw new Refusal(
      'unsupported',
      `${led.label} cannot dim: ${needsDimming} is for an LED with driver pwm`,
    );
  }
}

function checkRoom({ layers, label }: Subject, name: string, { isDeclared }: Names): void {
  if (layers.hasRoomFor(name, isDeclared)) return;
  const raised = layers.stack.all
    .map((alert) => alert.name)
    .filter((each) => each !== OFFLINE && !isDeclared(each));
  const listed = raised.map((each) => (each === UNNAMED ? 'a temporary mode' : quote(each))).join(', ');
  throw new Refusal(
    'no_free_slot',
    `${label} has ${MAX_ALERTS} alerts, the most it can: clear one of ${listed}`,
  );
}
