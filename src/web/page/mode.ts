import { hexOf } from '../../render/color.ts';
import { canPlay, SEVEN_COLORS } from './abilities.ts';
import { find, fromTemplate, list, offer, type Row, setLine, setText } from './dom.ts';
import { Glow } from './glow.ts';
import { lightUp } from './light.ts';
import type { Painter } from './painter.ts';
import type { Actions, Part } from './part.ts';
import { Wave } from './wave.ts';
import type { LedView, PatternView } from './wire.ts';
import { faultOf, percent } from './words.ts';

/** The selected LED, with its lasting mode, brightness, fill and colour. */
export function modePanel(actions: Actions, painter: Painter): Part {
  const panel = find('#mode');
  const stage = find('.stage', panel);
  const brightness = find<HTMLInputElement>('[name=brightness]', panel);
  const fill = find<HTMLInputElement>('[name=fill]', panel);
  const picker = find<HTMLInputElement>('[type=color]', panel);
  let led: LedView;
  const set = (payload: string | object) => actions.send(`${led.ref}/mode`, payload);

  function modeButton({ name }: PatternView): Row<PatternView> {
    const element = fromTemplate('mode-button');
    setLine(find('span', element), name);
    element.dataset.mode = name;
    element.addEventListener('click', () => set(name));
    return {
      element,
      update(pattern) {
        find('path', element).setAttribute('d', new Wave(pattern).path);
      },
    };
  }

  /** The control in the user's hand is left there. */
  function showLook(): void {
    if (document.activeElement !== brightness) brightness.value = String(led.lasting.brightness);
    if (document.activeElement !== fill) fill.value = String(led.lasting.fill);
    if (document.activeElement !== picker) picker.value = hexOf(led.lasting.color);
  }

  for (const color of SEVEN_COLORS) {
    const swatch = fromTemplate('swatch');
    swatch.ariaLabel = swatch.title = swatch.style.color = color;
    swatch.addEventListener('click', () => set({ color }));
    picker.before(swatch);
  }
  brightness.addEventListener('change', () => set({ brightness: brightness.valueAsNumber }));
  fill.addEventListener('change', () => set({ fill: fill.valueAsNumber }));
  picker.addEventListener('change', () => set({ color: picker.value }));
  panel.addEventListener('focusout', showLook);

  const modes = find('.modes', panel);
  const showModes = list(modes, (mode) => mode.name, modeButton);
  return {
    update({ selected, catalog }) {
      panel.hidden = !selected;
      if (!selected) return;
      led = selected;
      painter.set(stage, lightUp(stage, led.showing && new Glow(led.showing)));
      setText(find('.target', panel), led.label);
      setText(find('.wiring', panel), led.wiring);
      setText(find('.fault', panel), faultOf(led));
      setText(find('.reduced', panel), reductionOf(led));
      showModes(catalog.modes.filter((mode) => canPlay(led, mode)));
      for (const button of modes.querySelectorAll('button'))
        button.ariaPressed = String(button.dataset.mode === led.lasting.mode);
      offer(brightness, led.dimmable);
      offer(fill, led.fillable);
      offer(picker, led.dimmable);
      find('.colors', panel).hidden = !led.rgb;
      find('.note', panel).hidden = !led.alerts.length;
      showLook();
    },
  };
}

function reductionOf({ showing }: LedView): string {
  if (!showing?.reduced) return '';
  const effect = showing.brightness ? `dimmed to ${percent(showing.brightness)}` : 'dark';
  return `It is ${effect} because it is night. It shows as asked when the night ends.`;
}
