import * as v from 'valibot';
import type { Agent } from '../agent/agent.ts';
import type { Store } from './store.ts';

export function rememberNight(store: Store, agent: Agent): void {
  const { night } = agent;
  if (!night) return;
  const note = store.attach({
    key: 'night',
    schema: v.object({ on: v.boolean(), wall_ms: v.number() }),
    restore: ({ on, wall_ms }) => night.obey({ on, wallMs: wall_ms }),
    snapshot: () => night.command && { on: night.command.on, wall_ms: night.command.wallMs },
  });
  agent.on('night', () => note());
}
