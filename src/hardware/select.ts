import { type BackendName, type Hardware, HardwareError, type Wiring } from './hardware.ts';
import { simulator } from './simulator.ts';

export interface HardwareOptions {
  readonly backend: BackendName | 'auto';
  /** The GPIO chip's label or path, for boards other than a Raspberry Pi. */
  readonly chip?: string | undefined;
  /** The LEDs in the settings. */
  readonly wirings: readonly Wiring[];
  /** Where what must outlive a killed run is noted. */
  readonly stateDir: string;
}

/** Picks the backend for this machine. Drives no pin. */
export async function selectHardware(options: HardwareOptions): Promise<Hardware> {
  if (options.backend === 'simulator') return simulator('the settings ask for it');
  throw new HardwareError('only the simulator is available: set backend to simulator');
}
