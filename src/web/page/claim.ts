import { field, find, offer, onSubmit, options } from './dom.ts';
import type { Actions, Part } from './part.ts';
import type { Catalog } from './wire.ts';

/** Claims a free pin the way any client does: by sending it a first command. */
export function claimForm(actions: Actions): Part {
  const form = find<HTMLFormElement>('#claim');
  const pin = field(form, 'pin');
  const showPins = options(pin, (number) => `GPIO ${number}`);
  let claimable: Catalog['claimable'] = [];

  function offerDimming(): void {
    const chosen = claimable.find((each) => String(each.pin) === pin.value);
    offer(field(form, 'driver'), chosen?.dimmable === true);
  }

  pin.addEventListener('change', offerDimming);
  onSubmit(form, async (data) => {
    const ref = String(data.get('pin'));
    data.delete('pin');
    if (await actions.send(`${ref}/mode`, { mode: 'on', ...Object.fromEntries(data) })) actions.select(ref);
  });

  return {
    update({ catalog }) {
      claimable = catalog.claimable;
      form.hidden = !claimable.length;
      showPins(claimable.map((each) => String(each.pin)));
      offerDimming();
    },
  };
}
