import type { Agent } from '../agent/agent.ts';
import type { Follower } from '../conditions/follower.ts';
import type { StripSpec } from '../hardware/pixels/spec.ts';
import type { Link } from '../mqtt/link.ts';
import type { Topics } from '../protocol/topics.ts';

/** The agent that a page shows. */
export interface Subject {
  readonly agent: Agent;
  readonly link: Link;
  readonly follower: Follower;
  readonly topics: Topics;
  readonly name: string;
  readonly strips: readonly StripSpec[];
  /** The pin of the acknowledge button, if the settings have one. */
  readonly buttonPin?: number;
}
