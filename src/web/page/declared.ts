import { find, fromTemplate, list, onSwitch, type Row, setCode, setLabel, setLine, setText } from './dom.ts';
import type { Painter } from './painter.ts';
import type { Actions, Part } from './part.ts';
import { sourceList } from './sources.ts';
import type { ConditionView, DeclaredView } from './wire.ts';
import { age, timeLeft } from './words.ts';

/** Each declared alert with its switch and what its tests have heard, and the buttons that concern all alarms. */
export function declaredPanel(actions: Actions, painter: Painter): Part {
  function declaredRow({ name }: DeclaredView): Row<DeclaredView> {
    const element = fromTemplate('declared-row');
    const [toggle, acknowledge] = [find('[role=switch]', element), find('.acknowledge', element)];
    const showSources = sourceList(element, painter);
    setLine(find('b', element), name);
    setLabel(toggle, name);
    setLabel(acknowledge, `Acknowledge ${name}`);
    onSwitch(toggle, (payload) => actions.send(`alert/${name}`, payload));
    acknowledge.addEventListener('click', () => actions.send(`alert/${name}`, 'ACK'));
    return {
      element,
      update(alert) {
        const { standing, raised, indicator, when } = alert;
        const known = standing !== null;
        element.dataset.tone = toneOf(alert);
        toggle.ariaChecked = String(known && raised);
        toggle.hidden = !known || !alert.switchable;
        acknowledge.hidden = indicator || (standing !== 'raised' && standing !== 'latched');
        setLine(find('.leds', element), `on ${alert.leds}`);
        setCode(find('.rule', element), when?.rule ?? '');
        setCode(find('.problem', element), known ? problemsOf(when) : '');
        showSources(known ? alert.sources : [], alert.more_sources);
        painter.set(element, ({ now }) => {
          setText(find('.state', element), stateOf(alert, now));
          setText(find('.heard', element), when && known ? heardBy(when, now) : '');
          return false;
        });
      },
    };
  }

  const acknowledgeAll = find<HTMLButtonElement>('#acknowledge');
  acknowledgeAll.addEventListener('click', () => actions.send('alert', 'ACK'));
  find('#clear-all').addEventListener('click', () => actions.send('alert', 'OFF'));
  const showDeclared = list(find('#declared > ul'), (alert) => alert.name, declaredRow);
  return {
    update({ declared, health }) {
      showDeclared(declared);
      acknowledgeAll.disabled = !health.acknowledgeable;
    },
  };
}

/** An alarm that nobody has seen is loud. Whatever else shows is calm. */
function toneOf({ standing, raised, indicator }: DeclaredView): string {
  if (standing === null || !raised) return '';
  return indicator || standing === 'acknowledged' ? 'calm' : 'loud';
}

function stateOf({ standing, when }: DeclaredView, now: number): string {
  if (standing !== 'clear' && standing !== 'pending') return standing ?? 'unknown';
  return when?.due_at ? `due in ${timeLeft(when.due_at - now)}` : standing === 'pending' ? standing : '';
}

function heardBy({ last }: ConditionView, now: number): string {
  return last ? `Last value: ${last.value || '(empty)'}, ${age(now - last.at)}` : '';
}

function problemsOf(when: ConditionView | null): string {
  const { problem, without_led = [] } = when ?? {};
  const sentences = [problem, without_led.length > 0 && `no LED is named ${without_led.join(', ')}`];
  return sentences
    .flatMap((text) => (text ? `${text.charAt(0).toUpperCase()}${text.slice(1)}` : []))
    .join('. ');
}
