import { find, fromTemplate, list, type Row, setLabel, setLine, setText } from './dom.ts';
import type { Painter } from './painter.ts';
import type { Actions, Part } from './part.ts';
import type { AlertView, LedView } from './wire.ts';
import { timeLeft, UNNAMED } from './words.ts';

/** All the alerts of the selected LED: the one that shows, then those that it hides. */
export function alertList(actions: Actions, painter: Painter): Part {
  const panel = find('#alert');
  let led: LedView;

  function alertRow({ name, clearable }: AlertView): Row<AlertView> {
    const element = fromTemplate('alert-row');
    const [button, time] = [find('button', element), find('.left', element)];
    setLine(find('b', element), name ?? UNNAMED);
    setLabel(button, `Clear ${name}`);
    button.hidden = !clearable;
    button.addEventListener('click', () => actions.send(`${led.ref}/alert/${name}`, ''));
    return {
      element,
      update(alert) {
        const { mode, priority, ends_at, acknowledged } = alert;
        const hidden = alert === led.alerts[0] ? '' : 'hidden · ';
        setText(
          find('small', element),
          `${hidden}${acknowledged ? 'acknowledged' : mode} · priority ${priority}`,
        );
        painter.set(element, ({ now }) => {
          setText(time, ends_at === null ? '' : timeLeft(ends_at - now));
          return false;
        });
      },
    };
  }

  const showAlerts = list(find('.alerts', panel), ({ name, clearable }) => `${clearable} ${name}`, alertRow);
  return {
    update({ selected }) {
      panel.hidden = !selected;
      if (!selected) return;
      led = selected;
      setLine(find('.target', panel), led.label);
      showAlerts(led.alerts);
    },
  };
}
