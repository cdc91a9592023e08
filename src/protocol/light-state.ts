import type { Abilities, Led } from '../agent/led.ts';
import { isObject } from '../parse/values.ts';
import { nearestOfSeven, type Rgb } from '../render/color.ts';
import { OFF } from '../render/pattern.ts';
import { effectOf } from './light-effect.ts';
import type { StatePayload } from './reports.ts';
import type { Topics } from './topics.ts';

const MARKER = 'light:';

type ColorMode = StatePayload['color_mode'];

export function colorModeOf({ rgb, dimmable }: Abilities): ColorMode {
  if (rgb) return 'rgb';
  return dimmable ? 'brightness' : 'onoff';
}

/**
 * The lasting mode, which is what Home Assistant's light controls, as its JSON light reads it.
 * It has no `name`, `pin`, `mode` or `base`, so that nobody takes it for an LED's state.
 */
export interface LightState {
  /** Null while writes to the LED fail. */
  state: 'ON' | 'OFF' | null;
  effect: string;
  color_mode: ColorMode;
  brightness?: number;
  color?: Rgb;
}

export function lightState(led: Led): LightState {
  const { lasting } = led.layers;
  const state = lasting.pattern === OFF ? 'OFF' : 'ON';
  const color = led.dimmable ? lasting.color : nearestOfSeven(lasting.color);
  return {
    state: led.fault === undefined ? state : null,
    effect: effectOf(lasting),
    color_mode: colorModeOf(led),
    brightness: led.dimmable || led.rgb ? lasting.brightness : undefined,
    color: led.rgb ? color : undefined,
  };
}

/**
 * Such as `embled/light:rgb:hall/state`, which any ACL that lets an agent report covers. With the LED's kind in
 * the topic, a light cannot get a state that its discovery does not fit.
 */
export function lightTopic(
  topics: Topics,
  led: Abilities & Pick<Led, 'ref'>,
  isLed: (name: string) => boolean,
): string {
  for (let marker = MARKER; ; marker += ':') {
    const level = `${marker}${colorModeOf(led)}:${led.ref}`;
    if (!isLed(level)) return topics.state(level);
  }
}

/** Whether this is the state of a light of the agent under these topics. */
export function isLightStateAt(topics: Topics, topic: string, state: unknown): boolean {
  const marked = topics.isState(topic) && topic.startsWith(`${topics.base}/${MARKER}`);
  return marked && isObject(state) && 'color_mode' in state && !('base' in state);
}
