import { stateTopicsOf } from '../protocol/known-topics.ts';
import { readReport } from '../protocol/reports.ts';
import type { Topics } from '../protocol/topics.ts';
import type { Link } from './link.ts';

/** Home Assistant logs an error for an empty state, so it gets time to turn to the new topics. */
const PATIENCE_MS = 1500;

/** Clears what the agent left retained under its former base topic, unless another agent has taken that over. */
export function clearFormerTopics(link: Link, former: Topics, id: string, done: () => void): void {
  let left: string[] = [];
  const feature = `clearing the former base topic ${former.base}`;
  link.listen({ filter: former.info, feature, once: true }, ({ payload }) => {
    const info = readReport('info', payload);
    left = info?.id === id ? [...stateTopicsOf(former, info), ...former.retainedReports] : [];
  });
  const clear = (): void => {
    if (!link.online) return;
    for (const topic of left.splice(0)) link.outbox.refresh(topic);
    done();
  };
  link.on('connected', () => setTimeout(clear, PATIENCE_MS).unref());
}
