import { connected } from './connection.ts';
import { Fleet, type Member } from './fleet.ts';
import type { Flags } from './options.ts';
import { notesOn } from './status.ts';
import { json, paint, STYLE } from './style.ts';

/** Prints how things are, then each change, until it is interrupted, its reader goes or the broker does. */
export function watch(flags: Flags): Promise<void> {
  return connected(flags, async (connection) => {
    const print = ({ topics }: Member, event: object, text: string, style?: string): void => {
      const time = new Date();
      if (flags.json) console.log(json({ time, agent: topics.base, ...event }));
      else
        console.log(
          `${paint(time.toLocaleTimeString('en-GB'), STYLE.dim)} ${paint(topics.base)} ${paint(text, style)}`,
        );
    };

    const fleet = new Fleet(connection, { everyone: flags.to === undefined });
    fleet.on('status', (member) => {
      const { status } = member;
      print(member, { status }, status, status === 'online' ? STYLE.green : STYLE.red);
    });
    fleet.on('state', (member, led, state) => {
      const notes = [state.mode, state.alert && `alert ${state.alert}`, ...notesOn(state)].filter(Boolean);
      print(member, { led, state }, `${led}: ${notes.join(', ')}`, state.error && STYLE.red);
    });
    fleet.on('result', (member, result) => {
      if (result.error)
        print(member, { result }, `refused ${result.topic}: ${result.error.message}`, STYLE.yellow);
    });
    const readerGone = new Promise((resolve) => process.stdout.once('error', resolve));
    await fleet.survey();
    if (!fleet.members.length) console.error('No agent yet: waiting for one.');
    await readerGone;
  });
}
