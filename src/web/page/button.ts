import { find, setText } from './dom.ts';
import type { Actions, Part } from './part.ts';

/** The acknowledge button of the settings, which in the simulator has no pin to be wired to. */
export function simulatedButton(actions: Actions): Part {
  const card = find('#button');
  find('button', card).addEventListener('click', () => actions.press());
  return {
    update({ catalog: { button_pin } }) {
      card.hidden = button_pin === null;
      setText(find('small', card), `GPIO ${button_pin} · simulated`);
    },
  };
}
