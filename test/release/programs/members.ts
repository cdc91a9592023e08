// Compiles only if everything that a program could reach through the release's exports is still there.
import type * as Now from 'embled';
import type * as NowEngine from 'embled/engine';
import type * as Then from 'released';
import type * as ThenEngine from 'released/engine';

type Plain = string | number | boolean | bigint | symbol | null | undefined;
type KeyOfAny<T> = T extends unknown ? keyof T : never;
type At<T, Key> = T extends unknown ? (Key extends keyof T ? T[Key] : never) : never;

/** What a value leads to: a class's instances, a function's result, a promise's value or a list's items. */
type Behind<T> = T extends abstract new (
  ...args: never
) => infer Instance
  ? Instance
  : T extends (...args: never) => infer Result
    ? Behind<Awaited<Result>>
    : T extends readonly (infer Item)[]
      ? Item
      : T;

/** The paths of the members of Old that New lacks, to a depth of six. */
export type Gone<Old, New, Path extends string, Depth extends 0[] = []> = Depth['length'] extends 6
  ? never
  : {
        [Key in Exclude<KeyOfAny<Exclude<Old, Plain>>, keyof NodeJS.EventEmitter> &
          string]: Key extends KeyOfAny<New>
          ? Gone<Behind<At<Old, Key>>, Behind<At<New, Key>>, `${Path}.${Key}`, [...Depth, 0]>
          : `${Path}.${Key}`;
      } extends infer Found
    ? Found[keyof Found]
    : never;

type Lost =
  | Gone<Omit<typeof Then, 'startService'>, typeof Now, 'embled'>
  | Gone<typeof ThenEngine, typeof NowEngine, 'engine'>
  | Gone<Omit<Then.Service, 'agent'>, Now.Service, 'Service'>
  | Gone<Then.Command, Now.Command, 'Command'>
  | Gone<Then.InfoPayload, Now.InfoPayload, 'InfoPayload'>
  | Gone<Then.ProfilePayload, Now.ProfilePayload, 'ProfilePayload'>
  | Gone<Then.ResultPayload, Now.ResultPayload, 'ResultPayload'>
  | Gone<Then.StatePayload, Now.StatePayload, 'StatePayload'>;

export const lost: [Lost] extends [never] ? 'nothing' : `${Lost} is gone` = 'nothing';

// What a program hands in must still be enough, so nothing new may be required of it.
export const hardware = (then: Then.Hardware): Now.Hardware => then;
export const options = (then: Then.AgentOptions): Now.AgentOptions => then;
export const command = (then: Then.Command): Now.Command => then;
export const sources = (then: Then.Sources): Now.Sources => then;
export const log = (then: Then.Log): Now.Log => then;
export const code = (then: Then.ErrorCode): Now.ErrorCode => then;
export const engineOptions = (then: ThenEngine.EngineOptions): NowEngine.EngineOptions => then;
export const modeOptions = (then: ThenEngine.ModeOptions): NowEngine.ModeOptions => then;
