import { type Board, detectBoard, raspberryPi } from './board.ts';
import { ASKED, Backend, type Wish } from './gpio/backend.ts';
import { listChips } from './gpio/find-chip.ts';
import type { Hardware, Wiring } from './hardware.ts';
import { lightOf } from './kinds/index.ts';
import { machine } from './machine.ts';
import type { StripSpec } from './pixels/spec.ts';
import { simulator } from './simulator.ts';

export interface HardwareOptions extends Wish {
  /** The LEDs in the settings. */
  readonly wirings: readonly Wiring[];
  readonly strips?: readonly StripSpec[];
  /** Where what must outlive a killed run is noted. */
  readonly stateDir: string;
}

const NO_BOARD = 'this machine is not a board with GPIO pins';

/** Picks the backend for this machine. Drives no pin. */
export async function selectHardware(options: HardwareOptions): Promise<Hardware> {
  const { backend, chip, wirings, strips = [], stateDir } = options;
  if (backend === 'simulator') return simulator(ASKED, strips);
  const board = detectBoard() ?? boardByChipLabel();
  const real = (needsPins: boolean) =>
    machine(new Backend(options, board, needsPins), { board, strips, stateDir });
  if (backend !== 'auto' || board || chip) {
    return real(wirings.length === 0 || wirings.some((wiring) => lightOf(wiring).needsBackend(strips)));
  }

  const present = wirings.filter((wiring) => lightOf(wiring).isRealOnPc(strips));
  if (present.length === 0) return simulator(NO_BOARD, strips);
  if (present.length === wirings.length) return real(false);
  return partlyReal(present, await real(false), strips);
}

/** Goes by the name of the simulator, so that no simulated LED is taken for a real one. */
function partlyReal(present: readonly Wiring[], real: Hardware, strips: readonly StripSpec[]): Hardware {
  const places = new Set(present.map(deviceOf));
  const simulated = simulator(`${NO_BOARD} (but these are real: ${[...places].join('; ')})`, strips);
  const sideOf = (wiring: Wiring): Hardware => (places.has(deviceOf(wiring)) ? real : simulated);
  return {
    ...simulated,
    inspect: (wiring, others) => sideOf(wiring).inspect(wiring, others),
    open: (wiring, ...first) => sideOf(wiring).open(wiring, ...first),
    flush: real.flush,
    examineStrip: real.examineStrip,
  };
}

function deviceOf(wiring: Wiring): string {
  const { address, place } = lightOf(wiring);
  return address.strip ?? place;
}

/** A sandbox may hide everything about a Raspberry Pi but the device it was given. */
function boardByChipLabel(): Board | null {
  const controller = listChips().chips.find((chip) => chip.controller)?.controller;
  return controller ? raspberryPi(controller) : null;
}
