import { Feed, type Port } from '../feed.ts';
import { type Duties, HardwareError, type OnFault, type Output, type SystemWiring } from '../hardware.ts';
import { checkWritable, type Found, LED_CLASS } from '../leds/class.ts';
import { findKernelLed, openKernelLed } from '../leds/kernel-led.ts';
import { guessFrom, toUsbName } from '../leds/names.ts';
import { isInverted } from '../leds/polarity.ts';
import { findUsbLight, openUsbLight } from '../leds/usb.ts';
import type { Devices, Light, LightDriver } from '../light.ts';
import { reconnecting } from '../reconnect.ts';

/** An LED that the kernel owns: on the board, on a multicolour chip, or a USB light. */
export function systemLight(wiring: SystemWiring, classFolder = LED_CLASS): Light {
  const { name, autoLevel } = wiring;
  const isUsb = toUsbName(name) !== undefined;
  return {
    place: name,
    address: { system: name },
    gpios: [],
    claims: [`the system LED ${name}`],
    guess: guessFrom(name),
    // The kernel takes it back.
    staysLit: false,
    summary: (level) => `${name}, system${autoLevel ? '' : `, active ${level}`}`,
    caption: () => `${isUsb ? 'USB light' : 'system LED'} ${name}`,
    needsBackend: () => false,
    // A USB light is waited for, as it may be plugged in at any time.
    isRealOnPc: () => process.platform === 'linux' && (isUsb || findIfThere(name, classFolder) !== undefined),
    driverOn: (machine) => systemDriver(wiring, machine, classFolder),
  };
}

function systemDriver({ name, autoLevel }: SystemWiring, machine: Devices, classFolder: string): LightDriver {
  const { board, stateDir } = machine;

  function connect(duties: Duties) {
    const [folder = ''] = find(name, classFolder).folders;
    return openKernelLed(folder, duties, stateDir, autoLevel === true && isInverted(folder, board));
  }

  return {
    abilities() {
      const found = findIfThere(name, classFolder);
      if (!found) return undefined;
      const { dimmable, rgb, folders } = found;
      const inverted = autoLevel && isInverted(folders[0] as string, board);
      return { dimmable, ...(rgb && { rgb }), ...(inverted && { inverted }) };
    },
    check(others) {
      const { name: found, folders } = find(name, classFolder);
      for (const other of others) {
        const theirs = other.driver === 'system' ? findIfThere(other.name, classFolder)?.folders : undefined;
        if (theirs?.some((folder) => folders.includes(folder)))
          throw new HardwareError(`the system LED ${found} is used twice: list it once`);
      }
      folders.forEach(checkWritable);
    },
    open: (duties, onFault) =>
      toUsbName(name)
        ? openUsb((shown) => openUsbLight(find(name, classFolder).folders, shown, stateDir), duties, onFault)
        : reconnecting(connect, duties, onFault),
  };
}

function openUsb(connect: (shown: Duties) => Port, first: Duties, onFault?: OnFault): Output {
  const shown: number[] = [];
  const feed = new Feed(() => connect(shown));
  const output = feed.hold((duties) => shown.splice(0, 3, ...duties).join() !== shown.join(), first, onFault);
  feed.flush();
  return {
    write(duties) {
      try {
        output.write(duties);
      } finally {
        feed.flush();
      }
    },
    close: output.close,
  };
}

function find(name: string, classFolder: string): Found {
  const usb = toUsbName(name);
  return usb ? findUsbLight(usb, classFolder) : findKernelLed(name, classFolder);
}

function findIfThere(name: string, classFolder: string): Found | undefined {
  try {
    return find(name, classFolder);
  } catch {
    return undefined;
  }
}
