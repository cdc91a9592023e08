import { alertForm } from './alert-form.ts';
import { alertList } from './alert-list.ts';
import { simulatedButton } from './button.ts';
import { cards } from './cards.ts';
import { claimForm } from './claim.ts';
import { Connection } from './connection.ts';
import { declaredPanel } from './declared.ts';
import { find, onSubmit } from './dom.ts';
import { modePanel } from './mode.ts';
import { nightSwitch } from './night.ts';
import { Painter } from './painter.ts';
import type { Actions } from './part.ts';
import { profileForm } from './profile.ts';
import { receipt } from './receipt.ts';
import { showStatus } from './status.ts';
import { strips } from './strips.ts';
import type { View } from './wire.ts';

let view: View | undefined;
let selectedRef: string | undefined;

const still = find<HTMLInputElement>('#still');
const showReceipt = receipt();

const connection = new Connection((status) => {
  view = status.kind === 'live' ? status.view : view && withoutState(view);
  showStatus(status);
  update();
});

const painter = new Painter(() => ({ now: connection.now, still: still.checked }));

const actions: Actions = {
  async send(topic, payload) {
    const command = {
      topic: `${view?.catalog.base_topic}/${topic}`,
      payload: typeof payload === 'string' ? payload : JSON.stringify(payload),
    };
    const outcome = connection.send(command);
    showReceipt(command, outcome);
    return (await outcome).ok;
  },
  async press() {
    const outcome = await connection.press();
    // A press is no MQTT message, so only its failure gets a receipt.
    if (!outcome.ok) showReceipt({ topic: '', payload: '' }, Promise.resolve(outcome));
  },
  select(ref) {
    selectedRef = ref;
    update();
  },
};

const parts = [
  declaredPanel,
  nightSwitch,
  strips,
  cards,
  simulatedButton,
  claimForm,
  modePanel,
  alertList,
  alertForm,
  profileForm,
].map((create) => create(actions, painter));

function update(): void {
  if (!view) return;
  const { leds } = view;
  const scene = { ...view, selected: leds.find((led) => led.ref === selectedRef) ?? leds[0] };
  for (const part of parts) part.update(scene);
  find('main').hidden = false;
}

/** Keeps what there is, and forgets what it was doing. */
function withoutState({ catalog, leds, declared }: View): View {
  return {
    catalog: { ...catalog, night: null },
    health: { acknowledgeable: false, faults: [] },
    leds: leds.map((led) => ({ ...led, showing: null, alerts: [], fault: null })),
    declared: declared.map((alert) => ({ ...alert, standing: null })),
  };
}

still.checked = matchMedia('(prefers-reduced-motion: reduce)').matches;
still.addEventListener('change', () => painter.repaint());
onSubmit(find('#sign-in'), (data) => connection.signIn(String(data.get('token'))));
connection.start();
