import * as v from 'valibot';
import type { Agent } from '../agent/agent.ts';
import type { Command, LedRef } from '../agent/command.ts';
import type { Leds } from '../agent/leds.ts';
import { Refusal } from '../agent/refusal.ts';
import { alertName, ledRef, profileName } from '../parse/names.ts';
import { commandId } from '../parse/payload.ts';
import { RHYTHM_FIELDS, toRhythm } from '../parse/rhythm.ts';
import { show } from '../parse/show.ts';
import { fields, read } from '../parse/values.ts';
import { modeKey } from '../render/pattern.ts';
import { quote } from '../util/words.ts';
import { isClearing, readDeclared, readNight } from './alert-commands.ts';
import { readLightCommand } from './light-command.ts';
import type { CommandKind, Route } from './topics.ts';

const profile = fields({
  name: v.optional(profileName),
  ...RHYTHM_FIELDS,
  pin: v.optional(ledRef),
  id: v.optional(commandId),
});

interface Handler<Kind extends CommandKind> {
  /** The command that a decoded payload makes. An empty one that only withdraws a retained command makes none. */
  read(route: Route<Kind>, payload: unknown, agent: Agent, warn: Warn): Command | undefined;
  /** Whether the agent has what the topic addresses. If not, a command to a group is not for it. */
  has(route: Route<Kind>, agent: Agent): boolean;
}

type Warn = (warning: string) => void;

const hasLed = ({ led }: { led: LedRef }, { leds }: Agent): boolean => leds.offers(led);

/** One for each row of the table in topics.ts. */
const HANDLERS: { readonly [Kind in CommandKind]: Handler<Kind> } = {
  mode: {
    has: hasLed,
    read: ({ led }, payload) =>
      payload === undefined ? undefined : { kind: 'show', led, show: read(show, payload, 'the command') },
  },
  set: {
    has: hasLed,
    read({ led }, payload, { leds, profiles }, warn) {
      if (payload === undefined) return undefined;
      const { show: asked, warning } = readLightCommand(payload, leds.find(led), profiles);
      if (warning) warn(warning);
      return { kind: 'show', led, show: asked };
    },
  },
  alert: {
    has: hasLed,
    read({ led, name = '' }, payload) {
      const alert = read(alertName, name, "the alert's name, last in the topic,");
      if (payload === undefined || isClearing(payload)) return { kind: 'clear', led, alert };
      return { kind: 'show', led, alert, show: read(show, payload, 'the command') };
    },
  },
  declared: {
    // ACK is also for an alert that is not declared, but raised on an LED.
    has: ({ name, group }, agent) =>
      name === undefined || (group ? agent.knowsAlert(name) : agent.declared.find(name) !== undefined),
    read({ name, group }, payload, { declared }) {
      const command = readDeclared(name, payload);
      const isForOthers = group && name !== undefined && !declared.find(name);
      return isForOthers && command?.kind !== 'acknowledge' ? undefined : command;
    },
  },
  night: {
    has: (_route, { night }) => night !== undefined,
    read: (_route, payload) => readNight(payload),
  },
  profile: {
    has: () => true,
    read({ name, group }, payload, { leds }) {
      if (payload !== undefined) return readProfile(name, payload, group ? leds : undefined);
      return name === undefined ? undefined : { kind: 'delete', name };
    },
  },
};

export function handlerOf<Kind extends CommandKind>(route: Route<Kind>): Handler<Kind> {
  return HANDLERS[route.kind];
}

/** A member of a group defines the profile even if it lacks the LED that is to play it. */
function readProfile(topicName: string | undefined, payload: unknown, member: Leds | undefined): Command {
  const { name: ownName, pin, ...rhythm } = read(profile, payload, 'the profile');
  const name =
    topicName === undefined ? ownName : read(profileName, topicName, "the profile's name in the topic");
  if (name && ownName && modeKey(name) !== modeKey(ownName)) {
    throw new Refusal(
      'invalid_name',
      `the topic says ${quote(name)} and the payload ${quote(ownName)}: give one name`,
    );
  }
  const lacking = pin !== undefined && member?.offers(pin) === false;
  return { kind: 'define', name, rhythm: toRhythm(rhythm), led: lacking ? undefined : pin };
}
