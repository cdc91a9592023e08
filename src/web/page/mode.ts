import { canPlay, SEVEN_COLORS } from './abilities.ts';
import { find, fromTemplate, list, offer, type Row, setText } from './dom.ts';
import { Light, lightOf } from './light.ts';
import type { Actions, Part } from './part.ts';
import { Wave } from './wave.ts';
import type { LedView, Look, PatternView } from './wire.ts';

/** The lasting mode, brightness and colour of the selected LED. */
export function modePanel(actions: Actions): Part {
  const panel = find('#mode');
  const light = new Light(find('h2', panel));
  const brightness = find<HTMLInputElement>('[type=range]', panel);
  const picker = find<HTMLInputElement>('[type=color]', panel);
  let led: LedView;
  const set = (payload: string | object) => actions.send(`${led.ref}/mode`, payload);

  function modeButton({ name }: PatternView): Row<PatternView> {
    const element = fromTemplate('mode-button');
    setText(find('span', element), name);
    element.addEventListener('click', () => set(name));
    return {
      element,
      update(pattern) {
        element.ariaPressed = String(name === led.lasting.mode);
        find('path', element).setAttribute('d', new Wave(pattern).path);
      },
    };
  }

  /** The control in the user's hand is left there. */
  function showLook(): void {
    if (document.activeElement !== brightness) brightness.value = String(led.lasting.brightness);
    if (document.activeElement !== picker) picker.value = hexOf(led.lasting.color);
  }

  for (const color of SEVEN_COLORS) {
    const swatch = fromTemplate('swatch');
    swatch.ariaLabel = swatch.title = swatch.style.color = color;
    swatch.addEventListener('click', () => set({ color }));
    picker.before(swatch);
  }
  brightness.addEventListener('change', () => set({ brightness: brightness.valueAsNumber }));
  picker.addEventListener('change', () => set({ color: picker.value }));
  panel.addEventListener('focusout', showLook);

  const showModes = list(find('.modes', panel), (mode) => mode.name, modeButton);
  return {
    update({ selected, catalog, live }) {
      panel.hidden = !selected;
      light.show(live ? lightOf(selected) : undefined);
      if (!selected) return;
      led = selected;
      setText(find('.target', panel), led.label);
      showModes(catalog.modes.filter((mode) => canPlay(led, mode)));
      offer(brightness, led.dimmable);
      offer(picker, led.dimmable);
      find('.colors', panel).hidden = !led.rgb;
      find('.note', panel).hidden = !live || !led.alerts.length;
      showLook();
    },
    paint: (now, still) => light.paint(now, still),
  };
}

function hexOf({ r, g, b }: Look['color']): string {
  return `#${[r, g, b].map((channel) => channel.toString(16).padStart(2, '0')).join('')}`;
}
