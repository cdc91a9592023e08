/** A push button on the box, which acknowledges the alarms that show. */
import type { Level } from '../engine/index.ts';
import { type Hardware, HardwareError, type Wiring } from '../hardware/hardware.ts';
import type { Input } from '../hardware/input.ts';
import { lightOf } from '../hardware/kinds/index.ts';
import { DeadlineTimer, now } from '../util/clock.ts';
import type { Log } from '../util/log.ts';
import { messageOf } from '../util/words.ts';
import type { Agent } from './agent.ts';
import { blaming, type LedSpec } from './options.ts';

export interface ButtonSpec {
  readonly pin: number;
  /** The pin's level while the button is pressed. The pin is pulled to the other. */
  readonly level: Level;
}

const READ_EVERY_MS = 10;
/** A level counts after this many equal readings. A press of 50 ms has time for them, even if it bounces for 20. */
const STEADY_READINGS = 3;
const RETRY_MS = 1000;

/** The hardware checks the button's pin as it does that of a plain LED. */
export const wiringOf = ({ pin }: ButtonSpec): Wiring => ({ driver: 'digital', pins: [pin] });

export const describeButton = ({ pin, level }: ButtonSpec): string =>
  `a button on GPIO ${pin}, ${level} while it is pressed`;

/** The same hardware, on which no command can claim the button's pin. If the pin is not free, an OptionError. */
export function reservePin(hardware: Hardware, button: ButtonSpec, leds: readonly LedSpec[]): Hardware {
  blaming('acknowledge.pin', () => {
    const owner = leds.findIndex(({ wiring }) => lightOf(wiring).gpios.includes(button.pin));
    if (owner >= 0)
      throw new HardwareError(
        `GPIO ${button.pin} belongs to leds[${owner}]: give the button a pin of its own`,
      );
    hardware.inspect(wiringOf(button), []);
  });
  const claimable = (): number[] => hardware.claimable.filter((pin) => pin !== button.pin);
  return Object.create(hardware, { claimable: { get: claimable } });
}

export function openButton(hardware: Hardware, { pin, level }: ButtonSpec): Input {
  const { fault } = hardware.inspect(wiringOf({ pin, level }), []);
  if (fault || !hardware.openInput) throw new HardwareError(fault ?? 'this hardware cannot read pins');
  return hardware.openInput(pin, level === 'low' ? 'up' : 'down');
}

/** Reads its pin only while there is something to acknowledge, so that it costs no wake-up at other times. */
export class Button {
  readonly #spec: ButtonSpec;
  readonly #agent: Agent;
  readonly #log: Log;
  readonly #timer = new DeadlineTimer(() => this.#look());
  #input: Input | undefined;
  #lastReading = false;
  #equalReadings = 0;
  /** Only a button that has been seen released can go down, so one that is stuck acknowledges nothing. */
  #wasReleased = false;

  constructor(spec: ButtonSpec, agent: Agent, log: Log) {
    this.#spec = spec;
    this.#agent = agent;
    this.#log = log;
  }

  start(): void {
    this.#agent.on('attention', this.#wake);
    this.#look();
  }

  stop(): void {
    this.#agent.off('attention', this.#wake);
    this.#timer.set(Infinity);
    this.#letGo();
  }

  /** The agent may say so in the middle of a command, so the reading waits for its turn. */
  readonly #wake = (): void => this.#timer.set(now());

  #look(): void {
    const pressed = this.#read();
    if (pressed === undefined) {
      // What the button did while it was not read is unknown.
      this.#equalReadings = 0;
      this.#wasReleased = false;
      this.#timer.set(this.#input ? Infinity : now() + RETRY_MS);
      return;
    }
    this.#timer.set(now() + READ_EVERY_MS);
    this.#equalReadings = pressed === this.#lastReading ? this.#equalReadings + 1 : 1;
    this.#lastReading = pressed;
    if (this.#equalReadings !== STEADY_READINGS) return;
    const wentDown = pressed && this.#wasReleased;
    this.#wasReleased = !pressed;
    if (wentDown) this.#agent.apply({ kind: 'acknowledge' });
  }

  /** Whether the button is pressed. Undefined if that does not matter now, or if its pin cannot be read. */
  #read(): boolean | undefined {
    try {
      this.#input ??= openButton(this.#agent.hardware, this.#spec);
      const pressed = this.#agent.acknowledgeable
        ? this.#input.isHigh() === (this.#spec.level === 'high')
        : undefined;
      if (this.#agent.reportFault('button', undefined)) this.#log.info('the acknowledge button works again');
      return pressed;
    } catch (error) {
      const fault = `cannot read the acknowledge button: ${messageOf(error)}`;
      if (this.#agent.reportFault('button', fault)) this.#log.error(fault);
      this.#letGo();
      return undefined;
    }
  }

  #letGo(): void {
    this.#input?.close();
    this.#input = undefined;
  }
}
