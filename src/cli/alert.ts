import { alertName } from '../parse/names.ts';
import { readArgument } from './connection.ts';
import type { Flags } from './options.ts';
import { ledArgument, type Order, send, showPayload } from './send.ts';

function address(ledText: string, nameText: string): Pick<Order, 'topic' | 'led'> {
  const led = ledArgument(ledText);
  const name = readArgument(alertName, nameText, "the alert's name");
  return { led, topic: (topics) => topics.alert(led, name) };
}

export function raise(led: string, name: string, mode: string | undefined, flags: Flags): Promise<void> {
  return send(
    { ...address(led, name), payload: showPayload(mode, flags), done: `raised ${name} on ${led}` },
    flags,
  );
}

export function clear(led: string, name: string, flags: Flags): Promise<void> {
  return send(
    { ...address(led, name), payload: { clear: true }, withdraws: true, done: `cleared ${name} on ${led}` },
    flags,
  );
}
