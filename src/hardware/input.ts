import { now } from '../util/clock.ts';

/** The pin's own resistor, which sets its level while nothing else does. */
export type Pull = 'up' | 'down';

/** A pin that is read, held until closed. */
export interface Input {
  isHigh(): boolean;
  close(): void;
}

export interface Inputs {
  /** Takes one of the agent's own pins as an input. It fails with a HardwareError, as a read does. */
  openInput(pin: number, pull: Pull): Input;
}

export interface SimulatedButton extends Inputs {
  /** Presses the button briefly, as a finger does. */
  press(): void;
}

const PRESS_MS = 200;

/** A button that, while it is pressed, holds its pin against the pull. */
export function simulatedButton(): SimulatedButton {
  let releasedAt = -Infinity;
  const isPressed = (): boolean => now() < releasedAt;
  return {
    openInput: (_pin, pull) => ({ isHigh: () => (pull === 'up' ? !isPressed() : isPressed()), close() {} }),
    press() {
      releasedAt = now() + PRESS_MS;
    },
  };
}
