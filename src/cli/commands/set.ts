import type { StatePayload } from '../../protocol/reports.ts';
import { checked, ledArgument, type Payload, payloadOf } from '../arguments.ts';
import { coverOf, looksOf } from '../fleet/describe.ts';
import { send } from '../fleet/send.ts';
import type { Flags } from '../options.ts';

export function set(ledText: string, mode: string | undefined, flags: Flags): Promise<void> {
  const led = ledArgument(ledText);
  const payload = checked(payloadOf(mode, flags), flags);
  return send(
    {
      topic: (topics) => topics.mode(led),
      payload,
      led,
      done: ({ state }) => `set ${led}${state ? ` to ${outcomeOf(payload, state)}` : ''}`,
    },
    flags,
  );
}

/** What the LED shows now, which need not be what was asked. */
function outcomeOf({ mode, ttl_ms, restore }: Payload, state: StatePayload): string {
  const passing = ttl_ms !== undefined || Boolean(restore);
  if (state.alert !== null) return `${passing ? (mode ?? 'custom') : state.base}, but ${coverOf(state)}`;
  const over = state.mode === state.base ? [] : [`over ${state.base}`];
  return [state.mode, ...over, ...(state.state === 'OFF' ? [] : looksOf(state))].join(', ');
}
