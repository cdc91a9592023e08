/** How a declared alert looks: the defaults, under its settings, under each LED's own, under a command's fields. */
import type { Show } from './command.ts';
import { type Alert, endOf, Layers } from './layers.ts';
import { ALERT_MODE, type AlertSpec } from './options.ts';
import { layerFor, meaningOf, type Names } from './request.ts';

const DEFAULT_SHOW: Show = { mode: ALERT_MODE, brightness: 255, ifAble: true };

/** The layer is made for an LED that can do everything. Each real one shows as much of it as it can. */
const ANY_LED = { layers: new Layers(), label: 'an LED', dimmable: true, rgb: true, fillable: true };

export interface AlertLook {
  readonly show: Show;
  /** As if it were raised at the time 0. */
  readonly layer: Alert;
}

/** By the command that the settings give an LED, which is undefined for those that have none. */
export type Looks = ReadonlyMap<Show | undefined, AlertLook>;

/** Throws a Refusal if a look cannot be. */
export function looksOf(spec: AlertSpec, changes: Show | undefined, names: Names): Looks {
  const ownShows = new Set(spec.leds?.map(({ show }) => show) ?? [undefined]);
  return new Map(
    [...ownShows].map((own) => {
      // A word such as `red` changes the colour alone, and leaves the mode below it.
      const shows = [spec.show, own, changes].map((each) => meaningOf(each ?? {}, names));
      const show = shows.reduce(overlay, DEFAULT_SHOW);
      return [own, { show, layer: layerFor(ANY_LED, { show, alert: spec.name, at: 0 }, names) as Alert }];
    }),
  );
}

function overlay(below: Show, above: Show): Show {
  const given = Object.entries(above).filter(([, value]) => value !== undefined);
  const replaced = (above.color ?? above.colors) ? { color: undefined, colors: undefined } : {};
  return { ...below, ...replaced, ...Object.fromEntries(given) };
}

/** How long the alert shows on the LED that keeps it longest. */
export function lifetimeOf(looks: Looks): number {
  return Math.max(...[...looks.values()].map(({ layer }) => endOf(layer)));
}

/** Whether its pattern ends by itself on every LED. */
export function playsOnce(looks: Looks): boolean {
  return [...looks.values()].every(({ layer }) => layer.pattern.lengthMs < Infinity);
}
