import { alertForm } from './alert.ts';
import { cards } from './cards.ts';
import { claimForm } from './claim.ts';
import { Connection } from './connection.ts';
import { find, onSubmit } from './dom.ts';
import { modePanel } from './mode.ts';
import type { Actions } from './part.ts';
import { profileForm } from './profile.ts';
import { receipt } from './receipt.ts';
import { showStatus } from './status.ts';
import type { View } from './wire.ts';

/** While no light moves, only the alerts' time left does. */
const COUNTDOWN_MS = 250;

let view: View | undefined;
let live = false;
let selectedRef: string | undefined;
let frameAsked = false;

const still = find<HTMLInputElement>('#still');
const showReceipt = receipt();

const connection = new Connection((status) => {
  live = status.kind === 'live';
  if (status.kind === 'live') view = status.view;
  showStatus(status);
  update();
});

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
  select(ref) {
    selectedRef = ref;
    update();
  },
  repaint,
};

const parts = [cards, claimForm, modePanel, alertForm, profileForm].map((create) => create(actions));

function update(): void {
  if (!view) return;
  const selected = view.leds.find((led) => led.ref === selectedRef) ?? view.leds[0];
  for (const part of parts) part.update({ ...view, live, selected });
  find('main').hidden = false;
  paint();
}

function paint(): void {
  const { now } = connection;
  if (parts.map((part) => part.paint?.(now, still.checked || !live)).includes(true)) repaint();
}

function repaint(): void {
  if (frameAsked) return;
  frameAsked = true;
  requestAnimationFrame(() => {
    frameAsked = false;
    paint();
  });
}

still.checked = matchMedia('(prefers-reduced-motion: reduce)').matches;
still.addEventListener('change', repaint);
onSubmit(find('#sign-in'), (data) => connection.signIn(String(data.get('token'))));
setInterval(repaint, COUNTDOWN_MS);
connection.start();
