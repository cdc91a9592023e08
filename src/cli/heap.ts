import { setFlagsFromString } from 'node:v8';

/**
 * Under a burst of commands V8 grows its heap, and an idle process does not give that back. After 100,000 commands,
 * the agent's 18 MB of private memory stay at 41 MB without these flags. With both they rise to 21 MB, and fall to 15.
 * Call this once started: after a change of flags, Node.js compiles its own modules without their cached code.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1 --optimize-for-size');
}
