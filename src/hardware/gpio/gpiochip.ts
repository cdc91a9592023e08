import { closeSync } from 'node:fs';
import { type Board, raspberryPi } from '../board.ts';
import { type Duties, HardwareError } from '../hardware.ts';
import type { Input, Pull } from '../input.ts';
import { loadIoctl } from '../ioctl.ts';
import type { Connection } from '../reconnect.ts';
import { fileError, JOIN_GPIO_GROUP } from '../sysfs.ts';
import { ABI } from './abi.ts';
import { askChip, type Chip, readName } from './find-chip.ts';
import { checkHeaderPin, type Gpio, heldBy, OWN_NAME } from './gpio.ts';

/** The lines of one chip, through the kernel's GPIO character device. `find` tells where it is now. */
export function chipGpio(find: () => Chip, board: Board | null): Gpio {
  const chip = find();
  const header = chip.controller && raspberryPi(chip.controller, board?.model).header;
  return {
    header,
    check(pin) {
      if (header) checkHeaderPin(header.pins, pin);
      if (pin >= chip.lines) {
        throw new HardwareError(`${chip.label} has no line ${pin}: use a number from 0 to ${chip.lines - 1}`);
      }
    },
    holderOf: (pin) => holderOf(find(), pin),
    open: (pins, duties) => openLines(find(), pins, duties),
    openInput: (pin, pull) => openInput(find(), pin, pull),
  };
}

/** One request holds all the lines of an LED, so one call switches them together. */
function openLines(chip: Chip, pins: readonly number[], first: Duties): Connection {
  const { lineRequest, lineValues } = ABI;
  const request = Buffer.alloc(lineRequest.size);
  request.writeUInt32LE(ABI.flagOutput, lineRequest.flags);
  // The first levels travel with the request: without them the lines would start low.
  request.writeUInt32LE(1, lineRequest.attributeCount);
  request.writeUInt32LE(ABI.attributeOutputValues, lineRequest.attributeId);
  request.writeUInt32LE(toBits(first), lineRequest.attributeValues);
  request.writeUInt32LE(maskOf(pins), lineRequest.attributeMask);
  const { values, call, close } = takeLines(chip, pins, request);
  return {
    path: chip.controller ? undefined : chip.path,
    write(duties) {
      values[lineValues.bits] = toBits(duties);
      call(lineValues.ioctl);
    },
    close,
  };
}

function openInput(chip: Chip, pin: number, pull: Pull): Input {
  const request = Buffer.alloc(ABI.lineRequest.size);
  const bias = pull === 'up' ? ABI.flagPullUp : ABI.flagPullDown;
  request.writeUInt32LE(ABI.flagInput | bias, ABI.lineRequest.flags);
  const { values, call, close } = takeLines(chip, [pin], request);
  return {
    isHigh() {
      call(ABI.readValues.ioctl);
      return values[ABI.lineValues.bits] === 1;
    },
    close,
  };
}

/** Lines that the kernel has granted. `call` sends their `values`, or reads them. */
interface Lines {
  readonly values: Buffer;
  call(ioctlNumber: number): void;
  close(): void;
}

/** `request` already says how the lines are to be set up. */
function takeLines(chip: Chip, pins: readonly number[], request: Buffer): Lines {
  const { lineRequest, lineValues } = ABI;
  for (const [index, pin] of pins.entries()) request.writeUInt32LE(pin, lineRequest.offsets + 4 * index);
  request.writeUInt32LE(pins.length, lineRequest.lineCount);
  request.write(OWN_NAME, lineRequest.consumer);
  const refusal = askChip(chip.path, lineRequest.ioctl, request);
  if (refusal) throw explain(chip, pins, refusal);

  const fd = request.readInt32LE(lineRequest.fd);
  const values = Buffer.alloc(lineValues.size);
  values.writeUInt32LE(maskOf(pins), lineValues.mask);
  const ioctl = loadIoctl();
  return {
    values,
    call(ioctlNumber) {
      const failure = ioctl(fd, ioctlNumber, values);
      if (failure) throw fileError(chip.path, failure, JOIN_GPIO_GROUP);
    },
    close: () => closeSync(fd),
  };
}

const maskOf = (pins: readonly number[]): number => 2 ** pins.length - 1;

function toBits(duties: Duties): number {
  let bits = 0;
  for (let index = 0; index < duties.length; index++) if (duties[index]) bits |= 1 << index;
  return bits;
}

function holderOf(chip: Chip, pin: number): string | undefined {
  const { lineInfo } = ABI;
  const info = Buffer.alloc(lineInfo.size);
  info.writeUInt32LE(pin, lineInfo.offset);
  askChip(chip.path, lineInfo.ioctl, info);
  const used = info.readUInt32LE(lineInfo.flags) & ABI.flagUsed;
  return used ? readName(info, lineInfo.consumer) || 'kernel' : undefined;
}

function explain(chip: Chip, pins: readonly number[], code: string): HardwareError {
  for (const pin of pins) {
    const holder = holderOf(chip, pin);
    if (holder) return heldBy(`${chip.controller ? 'GPIO' : `${chip.label} line`} ${pin}`, holder);
  }
  if (code !== 'EINVAL') return fileError(chip.path, code, JOIN_GPIO_GROUP);
  return new HardwareError(
    `${chip.path} refused the request: check that the pin is free for this use, and that Linux is 5.10 or later`,
  );
}
