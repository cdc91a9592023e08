import { find, fromTemplate, list, type Row, setLine, setText } from './dom.ts';
import { Glow } from './glow.ts';
import { lightUp } from './light.ts';
import type { Painter } from './painter.ts';
import type { Actions, Part } from './part.ts';
import type { LedView } from './wire.ts';
import { levelOf, showingOf, UNNAMED } from './words.ts';

/** More LEDs than this get small cards. */
const MOST_LARGE_CARDS = 12;

/** A card for each LED that is on no strip: its light and what it shows. All are of one size, whatever they have to tell. */
export function cards(actions: Actions, painter: Painter): Part {
  const radios = new Map<string, HTMLInputElement>();

  function card({ ref }: LedView): Row<LedView> {
    const element = fromTemplate('card');
    const [radio, stage] = [find<HTMLInputElement>('input', element), find('.stage', element)];
    radio.addEventListener('change', () => actions.select(ref));
    radios.set(ref, radio);
    return {
      element,
      update(led) {
        const { showing, alerts } = led;
        painter.set(stage, lightUp(stage, showing && new Glow(showing)));
        setLine(find('.name', element), led.label);
        setText(find('.level', element), levelOf(led));
        setLine(find('.showing', element), showingOf(led));
        setLine(find('.wiring', element), led.wiring);
        setLine(find('.tag b', element), alerts[0] ? (alerts[0].name ?? UNNAMED) : '');
        setText(find('.tag span', element), alerts.length > 1 ? `+${alerts.length - 1}` : '');
        element.classList.toggle('alerted', alerts.length > 0);
        element.classList.toggle('faulty', led.fault !== null);
        element.classList.toggle('dimmed', showing?.reduced === true);
      },
    };
  }

  const showCards = list(find('#leds'), (led) => led.ref, card);
  return {
    update({ leds, selected }) {
      const carded = leds.filter((led) => !led.on_strip);
      showCards(carded);
      const radio = selected?.on_strip === false && radios.get(selected.ref);
      if (radio) radio.checked = true;
      find('#board').classList.toggle('many', carded.length > MOST_LARGE_CARDS);
      find('#no-leds').hidden = leds.length > 0;
    },
  };
}
