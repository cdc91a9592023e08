import type { Flags } from './options.ts';
import { ledArgument, send, showPayload } from './send.ts';

export function set(ledText: string, mode: string | undefined, flags: Flags): Promise<void> {
  const led = ledArgument(ledText);
  const done = `set ${led}${mode ? ` to ${mode}` : ''}`;
  return send({ topic: (topics) => topics.mode(led), payload: showPayload(mode, flags), led, done }, flags);
}
