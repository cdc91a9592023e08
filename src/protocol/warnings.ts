import type { Agent } from '../agent/agent.ts';
import type { Command } from '../agent/command.ts';
import { OFFLINE } from '../agent/layers.ts';
import { quote } from '../util/words.ts';

/** Says so if a command is legal, but seems to be a mistake for another. */
export function doubtAbout(command: Command): string | undefined {
  if (command.kind !== 'show' || command.alert === undefined) return undefined;
  const { mode, ttlMs, priority } = command.show;
  if (mode !== 'off' || (ttlMs ?? priority) !== undefined) return undefined;
  const advice = 'to clear it, send an empty payload or {"clear":true}';
  return `the alert ${quote(command.alert)} is now a dark one, which hides what is below it: ${advice}`;
}

/** Says so if a command concerns an alert that is not raised. Automations clear those as a matter of course. */
export function missingAlert(command: Command, agent: Agent): string | undefined {
  if (command.kind !== 'clear' && command.kind !== 'dismiss' && command.kind !== 'acknowledge')
    return undefined;
  const { alert } = command;
  const { leds, declared, acknowledgeable } = agent;
  if (alert === undefined) return acknowledgeable ? undefined : 'there was no alarm to acknowledge';
  const led = command.kind === 'clear' ? leds.find(command.led) : undefined;
  const concerned = command.kind !== 'clear' ? leds.all : led ? [led] : [];
  if (concerned.some(({ layers }) => layers.find(alert))) return undefined;
  const spec = command.kind === 'clear' ? undefined : declared.find(alert);
  // The first is refused. The second is raised on no LED, as when a buzzer has been silenced.
  if ((command.kind === 'dismiss' && !spec) || (spec && declared.isRaised(spec))) return undefined;
  if (spec && command.kind === 'acknowledge') return `the alert ${quote(spec.name)} is not raised`;
  const names = new Set(concerned.flatMap(({ layers }) => layers.alerts.map(({ name }) => name)));
  const raised = [...names].filter((name) => name && name !== OFFLINE).map(quote);
  const others = raised.length ? `the raised ones are ${raised.join(', ')}` : 'none is raised';
  return `there was no alert ${quote(alert)}${led ? ` on ${led.label}` : ''}: ${others}`;
}
