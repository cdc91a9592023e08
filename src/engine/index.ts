export type { Callbacks, EngineOptions, ModeOptions, ModeRefusal, ProfileRefusal } from './engine.ts';
export { Engine } from './engine.ts';
export { builtinModes, FIRST_DYNAMIC_MODE, Mode, type Rhythm } from './modes.ts';
export { type Driver, FULL_DUTY, type Level } from './slot.ts';
export { lengthOf, periodOf, quantize } from './timing.ts';
