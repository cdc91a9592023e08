import { constants } from 'node:fs';
import { createRequire } from 'node:module';
import { messageOf } from '../../util/words.ts';
import type { Board } from '../board.ts';
import { openChannels, toSteps } from '../channel.ts';
import { HardwareError } from '../hardware.ts';
import { addOverlay, hardwareChannel } from '../pwm/header.ts';
import { fileError, JOIN_GPIO_GROUP, obstacle, readText } from '../sysfs.ts';
import { checkHeaderPin, type Gpio, type Pwm } from './gpio.ts';

type Rpio = typeof import('rpio');

// 1.2 kHz from the 19.2 MHz oscillator, and 3.3 kHz from the 54 MHz of a Pi 4.
const PWM_DIVIDER = 4;
const PWM_STEPS = 4096;

/** The registers of a Pi 0 to 4, mapped into memory by rpio. */
export function rpioGpio(board: Board | null): Gpio {
  const header = board?.header;
  if (!header) throw new HardwareError('rpio needs a Raspberry Pi, and this is none: set backend to auto');
  if (header.controller !== 'bcm') {
    throw new HardwareError(`rpio cannot drive a ${board.model}: set backend to auto or gpiochip`);
  }
  // Without this file rpio becomes a mock that accepts every write.
  if (!readText('/proc/device-tree/model')?.startsWith('Raspberry Pi ')) {
    throw new HardwareError('rpio cannot see the device tree, which containers hide: use gpiochip there');
  }
  const code = obstacle('/dev/gpiomem', constants.O_RDWR);
  if (code) throw fileError('/dev/gpiomem', code, JOIN_GPIO_GROUP);

  const rpio = load();
  map(rpio, 'gpiomem');
  return {
    header,
    pwm: rpioPwm(rpio),
    check: (pin) => checkHeaderPin(header.pins, pin),
    open: (pins, duties) =>
      openChannels(pins, duties, (pin, duty) => {
        // Given a level, rpio sets it before the direction.
        claim(pin, () => rpio.open(pin, rpio.OUTPUT, duty));
        return { set: (level) => rpio.write(pin, level), close() {} };
      }),
    openInput(pin, pull) {
      claim(pin, () => rpio.open(pin, rpio.INPUT, pull === 'up' ? rpio.PULL_UP : rpio.PULL_DOWN));
      // Never rpio.poll: it turns on edge detection behind the kernel's back, which can freeze a Pi.
      return { isHigh: () => rpio.read(pin) === rpio.HIGH, close() {} };
    },
  };
}

function rpioPwm(rpio: Rpio): Pwm {
  let running = false;

  function start() {
    try {
      map(rpio, 'mem');
    } catch (error) {
      // A failed mapping takes the earlier one with it, and the digital pins need that.
      map(rpio, 'gpiomem');
      throw error;
    }
    rpio.pwmSetClockDivider(PWM_DIVIDER);
    running = true;
  }

  return {
    channelOf(pin) {
      const channel = hardwareChannel('bcm', pin);
      if (obstacle('/dev/mem', constants.O_RDWR)) {
        throw new HardwareError(
          `PWM through rpio needs root: run as root, or ${addOverlay(pin, 'hardware')}`,
        );
      }
      return `PWM channel ${channel}`;
    },
    open(pin, first) {
      let last = first;
      const set = (duty: number) => {
        last = duty;
        rpio.pwmSetData(pin, toSteps(duty, PWM_STEPS));
      };
      if (!running) start();
      claim(pin, () => {
        rpio.pwmSetRange(pin, PWM_STEPS);
        set(first);
        rpio.open(pin, rpio.PWM);
      });
      return {
        set,
        close() {
          // As a plain output the pin holds its level, and no longer follows the channel's other pin.
          if (last === 0 || last === 1) rpio.open(pin, rpio.OUTPUT, last);
        },
      };
    },
  };
}

function load(): Rpio {
  try {
    return createRequire(import.meta.url)('rpio');
  } catch (cause) {
    throw new HardwareError(
      'rpio is not built for this Node.js: use the nodejs package of this system or, if npm installed embled, install build-essential and run "npm install" and "npm rebuild rpio"',
      { cause },
    );
  }
}

function map(rpio: Rpio, device: 'gpiomem' | 'mem'): void {
  try {
    // rpio's own exit handler would unmap the registers while LEDs may still be turned off.
    rpio.init({ mapping: 'gpio', gpiomem: device === 'gpiomem', close_on_exit: false });
  } catch (cause) {
    throw new HardwareError(`rpio could not map /dev/${device}: set backend to gpiochip`, { cause });
  }
}

function claim(pin: number, open: () => void): void {
  try {
    open();
  } catch (cause) {
    throw new HardwareError(`rpio refused GPIO ${pin} (${messageOf(cause)}): free it or use another`);
  }
}
