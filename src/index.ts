export { Agent } from './agent/agent.ts';
export type { Command, LedRef, Rhythm, Show } from './agent/command.ts';
export {
  type AgentOptions,
  type AlertSpec,
  DEFAULT_LIMITS,
  type LedSpec,
  type Limits,
  type NightSpec,
} from './agent/options.ts';
export { type ErrorCode, Refusal } from './agent/refusal.ts';
export { loadSettings, type Sources } from './config/load.ts';
export type { Settings } from './config/schema.ts';
export type { Duties, Hardware, Inspection, Output, Wiring } from './hardware/hardware.ts';
export type {
  AlertPayload,
  InfoPayload,
  ProfilePayload,
  ResultPayload,
  StatePayload,
} from './protocol/reports.ts';
export type { Rgb } from './render/color.ts';
export { type Service, startService } from './service.ts';
export { createLog, type Log } from './util/log.ts';
