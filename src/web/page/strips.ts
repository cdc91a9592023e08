import { pixelShares } from '../../render/fill.ts';
import { printable } from '../../util/printable.ts';
import { find, fromTemplate, list, type Row, setText } from './dom.ts';
import { Glow } from './glow.ts';
import { lightUp } from './light.ts';
import type { Painter } from './painter.ts';
import type { Actions, Part } from './part.ts';
import type { LedView, StripView } from './wire.ts';
import { levelOf, showingOf } from './words.ts';

/** A strip that is cut into more runs than this is drawn as a board: in rows, with only a name under each. */
const MOST_RUNS_IN_A_ROW = 6;

/** Pixels that lie side by side and belong to one LED, or to none. */
interface Run {
  readonly ref: string | undefined;
  /** For each of them, its place among the pixels of its LED. */
  readonly places: number[];
}

function runsOf({ count, leds }: StripView): Run[] {
  const owners = new Map(
    leds.flatMap(({ ref, pixels }) => pixels.map((pixel, place) => [pixel, { ref, place }])),
  );
  const runs: Run[] = [];
  for (let pixel = 0; pixel < count; pixel++) {
    const { ref, place = 0 } = owners.get(pixel) ?? {};
    const last = runs.at(-1);
    if (last && last.ref === ref) last.places.push(place);
    else runs.push({ ref, places: [place] });
  }
  return runs;
}

/** Each strip as its pixels in order, with the name of each LED under its own. A click selects that LED. */
export function strips(actions: Actions, painter: Painter): Part {
  const drawnAs = new Map<string | undefined, (Run & { element: HTMLElement })[]>();
  const drawn = new WeakSet<LedView>();

  function strip(view: StripView): Row<StripView> {
    const { name, type, count, leds } = view;
    const element = fromTemplate('strip');
    const runs = runsOf(view).map((run) => ({ ...run, element: runElement(run) }));
    setText(find('b', element), name);
    setText(find('small', element), `${type} · ${count} ${count === 1 ? 'pixel' : 'pixels'}`);
    element.classList.toggle('board', runs.length > MOST_RUNS_IN_A_ROW);
    find('.runs', element).append(...runs.map((run) => run.element));
    for (const { ref } of leds) drawnAs.set(ref, []);
    for (const run of runs) drawnAs.get(run.ref)?.push(run);
    return { element };
  }

  function runElement({ ref, places }: Run): HTMLElement {
    const element = fromTemplate('run');
    element.style.setProperty('--count', String(places.length));
    element.classList.toggle('wide', places.length > 4);
    const pixels = find('.pixels', element);
    pixels.append(...places.map(() => document.createElement('i')));
    if (ref === undefined) element.replaceChildren(pixels);
    else element.addEventListener('change', () => actions.select(ref));
    return element;
  }

  function draw(led: LedView): void {
    const { label, showing, alerts, fault } = led;
    const runs = drawnAs.get(led.ref) ?? [];
    const shares = pixelShares(showing?.fill, runs.flatMap(({ places }) => places).length);
    const facts = [alerts[0]?.name ?? undefined, showingOf(led), levelOf(led)].filter(Boolean).join(' · ');
    for (const { element, places } of runs) {
      const pixels = find('.pixels', element);
      painter.set(pixels, lightUp(pixels, showing && new Glow(showing)));
      for (const [index, pixel] of pixels.querySelectorAll('i').entries())
        pixel.style.setProperty('--share', String(shares[places[index] ?? 0]));
      setText(find('b', element), label);
      setText(find('small', element), facts);
      element.title = printable(`${label}: ${facts}`);
      element.classList.toggle('faulty', fault !== null);
    }
    drawn.add(led);
  }

  // A restart with other settings can cut a strip of the same name anew.
  const showStrips = list(find('#strips'), (each) => JSON.stringify(each), strip);
  return {
    update({ catalog, leds, selected }) {
      showStrips(catalog.strips);
      for (const led of leds) if (led.on_strip && !drawn.has(led)) draw(led);
      const [run] = (selected?.on_strip && drawnAs.get(selected.ref)) || [];
      if (run) find<HTMLInputElement>('input', run.element).checked = true;
    },
  };
}
