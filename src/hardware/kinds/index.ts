import { HardwareError, type Wiring } from '../hardware.ts';
import type { Light } from '../light.ts';
import { chipLight } from './chip.ts';
import { pinLight } from './pins.ts';
import { pixelLight } from './pixels.ts';
import { systemLight } from './system.ts';

/** Tells which kind an LED is. Code outside this folder asks the answer what it needs to know. */
export function lightOf(wiring: Wiring): Light {
  if (wiring.driver === 'system') return systemLight(wiring);
  if (wiring.strip) return pixelLight(wiring.strip.name, wiring.strip.pixels);
  return wiring.chip ? chipLight(wiring, wiring.chip) : pinLight(wiring);
}

/** Fails if a light claims one thing twice, or something that one of `others` claims. */
export function checkUnshared({ claims }: Light, others: readonly Wiring[]): void {
  if (claims.length === 0) return;
  const all = [...claims, ...others.flatMap((other) => lightOf(other).claims)];
  const shared = claims.find((claim) => all.indexOf(claim) !== all.lastIndexOf(claim));
  if (shared) throw new HardwareError(`${shared} is used twice: give each LED its own`);
}
