import { find, setText } from './dom.ts';
import type { Command, Outcome } from './wire.ts';

const COPIED_MS = 1500;

/** The last command, ready to copy, and what became of it. */
export function receipt(): (command: Command, outcome: Promise<Outcome>) => Promise<void> {
  const element = find('#receipt');
  let latest: Command;

  function say(state: string, text: string): void {
    element.dataset.state = state;
    setText(find('#outcome'), text);
  }

  for (const row of element.querySelectorAll('.copyable')) {
    const button = find('button', row);
    button.addEventListener('click', async () => {
      setText(button, (await copy(find('code', row))) ? 'Copied' : 'Selected');
      setTimeout(() => setText(button, 'Copy'), COPIED_MS);
    });
  }
  // What has the focus must not scroll in behind it.
  new ResizeObserver(() => {
    document.documentElement.style.scrollPaddingBottom = `${element.offsetHeight + 24}px`;
  }).observe(element);

  return async (command, outcome) => {
    latest = command;
    setText(find('#topic'), command.topic);
    setText(find('#payload'), command.payload);
    say('sending', 'Sending…');
    const { ok, error } = await outcome;
    if (command === latest) say(ok ? 'done' : 'failed', error?.message ?? 'Done');
  };
}

/** Browsers keep their clipboard API from pages on plain http, but still copy a selection. */
async function copy(source: HTMLElement): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(source.textContent);
    return true;
  } catch {
    getSelection()?.selectAllChildren(source);
    return document.execCommand('copy');
  }
}
