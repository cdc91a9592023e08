/** USB lights. The kernel's hid-led driver makes three LEDs of each lamp, as in thingm2:red:led0. */
import fs from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import type { Port } from '../feed.ts';
import { type Duties, Unavailable } from '../hardware.ts';
import { list, readText, realPath } from '../sysfs.ts';
import { type Found, ledError, levelOf, stepsOf } from './class.ts';
import type { UsbName } from './names.ts';
import { takeTrigger } from './trigger.ts';

export const USB_PART =
  /^(thingm|luxafor|delcom|dream_cheeky|riso_kagaku)(\d+):(red|green|blue)(?::(led\d))?$/;
const write = promisify(fs.write);

interface UsbLight {
  readonly kind: string;
  readonly places: readonly string[];
  /** The names of its LEDs, lamp by lamp. */
  readonly parts: string[];
}

/** The number in its LEDs' names changes when it is plugged in again, so it goes by kind, serial or port. */
export function findUsbLight({ typed, kind, lamp, at }: UsbName, classFolder: string): Found {
  const word = typed.replace(/[:@].*/, '');
  const all = listUsbLights(classFolder).filter((light) => light.kind === kind);
  const [light, second] = all.filter(({ places }) => !at || places.includes(at));
  if (!light || second) {
    const choices = all.map(({ places }) => `${word}@${places[0]}`).join(' or ');
    const problem = second ? `${all.length} ${word} lights are plugged in` : `${typed} is not plugged in`;
    throw new Unavailable(
      `${problem}: ${choices ? `use ${choices}` : 'plug it in; it needs the driver hid-led'}`,
    );
  }
  const parts = light.parts.filter((name) => !lamp || (USB_PART.exec(name)?.[4] ?? 'led0') === lamp);
  if (parts.length === 0) {
    throw new Unavailable(`${word} has no ${lamp}: use led0 to led${light.parts.length / 3 - 1}`);
  }
  const folders = parts.map((name) => join(classFolder, name));
  return { name: typed, folders, dimmable: stepsOf(folders[0] as string) > 1, rgb: true };
}

/** What to call each USB light that is plugged in. */
export function usbLightNames(classFolder: string): string[] {
  const all = listUsbLights(classFolder);
  return all.map(({ kind, places }) => {
    const word = kind === 'thingm' ? 'blink1' : kind;
    return all.filter((other) => other.kind === kind).length > 1 ? `${word}@${places[0]}` : word;
  });
}

function listUsbLights(classFolder: string): UsbLight[] {
  const lights = new Map<string, UsbLight>();
  for (const name of list(classFolder)) {
    const [, kind, number] = USB_PART.exec(name) ?? [];
    if (!kind) continue;
    const light = lights.get(kind + number) ?? { kind, places: placesOf(join(classFolder, name)), parts: [] };
    light.parts.push(name);
    lights.set(kind + number, light);
  }
  const byLamp = (name: string): string => name.replace(/(:\w+)(:led\d)$/, '$2$1');
  for (const { parts } of lights.values()) parts.sort((a, b) => byLamp(a).localeCompare(byLamp(b)));
  return [...lights.values()].filter(({ kind, parts }) => isWhole(kind, parts));
}

/** The driver adds a light's LEDs one by one, and a light that was taken half-way would keep a dead lamp. */
function isWhole(kind: string, parts: readonly string[]): boolean {
  const lamps = parts[0]?.includes(':led') ? (kind === 'luxafor' ? 6 : 2) : 1;
  return parts.length >= 3 * lamps;
}

/** Its serial number if it has one, and its USB port, such as 1-1.2. */
function placesOf(folder: string): string[] {
  const serial = readText(join(folder, 'device/uevent'))?.match(/^HID_UNIQ=(.+)/m)?.[1];
  const port = realPath(folder)?.match(/\/(\d+-[\d.]+):/)?.[1];
  return [serial, port].flatMap((place) => place?.toLowerCase() ?? []);
}

/** A write to one of these LEDs waits for the USB transfer, and a Luxafor has 18, so they go in the background. */
export function openUsbLight(folders: readonly string[], duties: Duties, stateDir: string): Port {
  const parts: { fd: number; color: string; text: Buffer; sent?: number }[] = [];
  const triggers: ((() => void) | undefined)[] = [];
  const [path = ''] = folders;
  const steps = stepsOf(path);
  const fail = (error: unknown): never => {
    throw ledError(path, error);
  };

  /** Readies a part's text, which a write under way shares, and returns the level in it. */
  function ready({ color, text }: (typeof parts)[number]): number {
    const level = levelOf(color, duties, steps);
    text.write(String(level).padStart(text.length, '0'));
    return level;
  }

  function close(): void {
    for (const { fd } of parts) fs.closeSync(fd);
    for (const giveBack of triggers) giveBack?.();
  }

  try {
    for (const folder of folders) {
      const fd = fs.openSync(join(folder, 'brightness'), fs.constants.O_WRONLY);
      parts.push({ fd, color: USB_PART.exec(basename(folder))?.[3] ?? '', text: Buffer.alloc(3) });
      triggers.push(takeTrigger(folder, stateDir));
    }
  } catch (error) {
    close();
    fail(error);
  }
  return {
    path,
    async send() {
      for (const part of parts) {
        const level = ready(part);
        if (level !== part.sent) await write(part.fd, part.text, 0, part.text.length, 0).catch(fail);
        part.sent = level;
      }
    },
    sendNow() {
      try {
        for (const part of parts) {
          ready(part);
          fs.writeSync(part.fd, part.text, 0, part.text.length, 0);
        }
      } catch (error) {
        fail(error);
      }
    },
    close,
  };
}
