// The same check as members.ts, for the types that came with declared alerts and the night.
import type * as Now from 'embled';
import type * as Then from 'released';
import type { Gone } from './members.js';

type Lost =
  | Gone<Then.AlertPayload, Now.AlertPayload, 'AlertPayload'>
  | Gone<Then.Inspection, Now.Inspection, 'Inspection'>;

export const lost: [Lost] extends [never] ? 'nothing' : `${Lost} is gone` = 'nothing';

export const alert = (then: Then.AlertSpec): Now.AlertSpec => then;
export const night = (then: Then.NightSpec): Now.NightSpec => then;
