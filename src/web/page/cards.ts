import { find, fromTemplate, list, type Row, setText } from './dom.ts';
import { Light, lightOf } from './light.ts';
import type { Actions, Part, Scene } from './part.ts';
import type { AlertView, LedView } from './wire.ts';

/** A card for each LED: its light, what it shows, and its alerts. */
export function cards(actions: Actions): Part {
  let lights: Light[] = [];
  const countdowns = new Map<HTMLElement, number>();
  let scene: Scene;

  function card({ ref }: LedView): Row<LedView> {
    const element = fromTemplate('card');
    const radio = find<HTMLInputElement>('input', element);
    const light = new Light(find('.stage', element));
    const showAlerts = list<AlertView>(
      find('.alerts', element),
      ({ name, clearable }) => `${clearable} ${name}`,
      (alert) => alertRow(ref, alert),
    );
    radio.addEventListener('change', () => actions.select(ref));
    return {
      element,
      update(led) {
        const known = scene.live ? lightOf(led) : undefined;
        radio.checked = led === scene.selected;
        light.show(known);
        lights.push(light);
        setText(find('.name', element), led.label);
        setText(find('.wiring', element), led.wiring);
        setText(find('.showing', element), known ? describe(led) : 'unknown');
        setText(find('.fault', element), scene.live && led.fault ? `Cannot write: ${led.fault}` : '');
        showAlerts(scene.live ? led.alerts : []);
      },
    };
  }

  function alertRow(ref: string, { name, clearable }: AlertView): Row<AlertView> {
    const element = fromTemplate('alert-row');
    const [button, time] = [find('button', element), find('.left', element)];
    setText(find('b', element), name ?? 'temporary');
    button.hidden = !clearable;
    button.ariaLabel = `Clear ${name}`;
    button.addEventListener('click', () => actions.send(`${ref}/alert/${name}`, ''));
    return {
      element,
      update({ mode, priority, ends_at }) {
        setText(find('small', element), `${mode} · priority ${priority}`);
        if (ends_at === null) setText(time, '');
        else countdowns.set(time, ends_at);
      },
    };
  }

  const showCards = list(find('#leds'), (led) => led.ref, card);
  return {
    update(next) {
      scene = next;
      lights = [];
      countdowns.clear();
      showCards(scene.leds);
      find('#no-leds').hidden = scene.leds.length > 0;
    },
    paint(now, still) {
      for (const [time, endsAt] of countdowns) setText(time, timeLeft(endsAt - now));
      return lights.map((light) => light.paint(now, still)).includes(true);
    },
  };
}

function describe({ showing: { pattern, brightness }, dimmable }: LedView): string {
  const dimmed = dimmable && pattern.name !== 'off' && brightness < 255;
  return dimmed ? `${pattern.name} · ${Math.max(1, Math.round(brightness / 2.55))}%` : pattern.name;
}

function timeLeft(ms: number): string {
  const seconds = Math.max(0, Math.ceil(ms / 1000));
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return `${minutes}:${String(seconds % 60).padStart(2, '0')}`;
  const hours = Math.floor(minutes / 60);
  return hours < 48 ? `${hours} h ${minutes % 60} min` : `${Math.floor(hours / 24)} days`;
}
