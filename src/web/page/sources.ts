import { find, fromTemplate, list, type Row, setLine, setText } from './dom.ts';
import type { Painter } from './painter.ts';
import type { SourceView } from './wire.ts';
import { timeSpan } from './words.ts';

/** So many are listed until the reader asks for all. */
const FEW = 3;

/** The sources of one declared alert. It takes those that the agent names, and the number of the others. */
export function sourceList(
  row: HTMLElement,
  painter: Painter,
): (sources: SourceView[], more: number) => void {
  const button = find<HTMLButtonElement>('.more', row);
  let all: SourceView[] = [];
  let unnamed = 0;
  let open = false;

  function sourceRow(): Row<SourceView> {
    const element = fromTemplate('source-row');
    return {
      element,
      update({ name, state, value, since }) {
        setLine(find('.source', element), name);
        setLine(find('.value', element), value ?? '');
        setText(find('.standing', element), state);
        painter.set(element, ({ now }) => {
          setText(find('.since', element), `for ${timeSpan(Math.max(0, now - since))}`);
          return false;
        });
      },
    };
  }

  const showRows = list(find('.sources', row), ({ name, by_hand }) => `${by_hand} ${name}`, sourceRow);
  function show(): void {
    const listed = open ? all : all.slice(0, FEW);
    const rest = all.length - listed.length + unnamed;
    showRows(listed);
    button.hidden = all.length <= FEW;
    button.ariaExpanded = String(open);
    setText(button, rest ? `and ${rest} more` : 'fewer');
  }

  button.addEventListener('click', () => {
    open = !open;
    show();
  });
  return (sources, more) => {
    [all, unnamed] = [sources, more];
    show();
  };
}
