import { constants } from 'node:fs';
import type { LedSpec } from '../../agent/options.ts';
import { hardwareOptions } from '../../config/derive.ts';
import type { Settings } from '../../config/schema.ts';
import { detectBoard } from '../../hardware/board.ts';
import { audioAdvice, readBootConfig } from '../../hardware/boot.ts';
import { nameAmong } from '../../hardware/chips.ts';
import { listChips } from '../../hardware/gpio/find-chip.ts';
import { checkFree } from '../../hardware/gpio/gpio.ts';
import { type Hardware, Unavailable, type Wiring } from '../../hardware/hardware.ts';
import { lightOf } from '../../hardware/kinds/index.ts';
import { LED_CLASS } from '../../hardware/leds/class.ts';
import { USB_PART, usbLightNames } from '../../hardware/leds/usb.ts';
import type { Light } from '../../hardware/light.ts';
import type { StripSpec } from '../../hardware/pixels/spec.ts';
import { listPwmChips } from '../../hardware/pwm/chip.ts';
import { PWM_CHANNELS } from '../../hardware/pwm/header.ts';
import { selectHardware } from '../../hardware/select.ts';
import { fileError, JOIN_GPIO_GROUP, list, obstacle } from '../../hardware/sysfs.ts';
import { type Finding, finding, note, reasonOf } from './finding.ts';

/** Looks at the machine as the agent would, and drives nothing. `hardware` is absent if no backend works. */
export async function examineHardware(
  settings: Settings,
): Promise<{ findings: Finding[]; hardware?: Hardware }> {
  let hardware: Hardware;
  try {
    hardware = await selectHardware(hardwareOptions(settings));
  } catch (error) {
    const fault: Finding = { verdict: 'fault', subject: 'backend', text: reasonOf(error) };
    return { findings: [board(), fault, ...devices(), ...chips()] };
  }
  const machine =
    hardware.backend === 'simulator'
      ? usbLightNames(LED_CLASS).map((name) => note('USB', `a light is plugged in, as "system: ${name}"`))
      : [...devices(), ...chips(), ...pwm(hardware), ...systemLeds(hardware), ...bootConfig(settings)];
  const strips = await Promise.all(settings.strips.map((spec) => strip(spec, hardware, settings)));
  const listed = [...strips.flat(), ...leds(hardware, settings.leds)];
  return { hardware, findings: [board(hardware), backend(hardware), ...machine, ...listed] };
}

function board(hardware?: Hardware): Finding {
  const model = hardware?.board ?? detectBoard()?.model;
  return { verdict: model ? 'ok' : 'note', subject: 'board', text: model ?? 'none found' };
}

function backend({ backend, reason, fault }: Hardware): Finding {
  if (fault) return { verdict: 'fault', subject: 'backend', text: fault };
  if (backend === 'simulator') return note('backend', `${backend}, as ${reason}: no real pin is driven`);
  return { verdict: 'ok', subject: 'backend', text: `${backend}, as ${reason}` };
}

function devices(): Finding[] {
  const names = list('/dev').filter((name) => /^(gpiomem|gpiochip\d+)$/.test(name));
  return names.map((name) =>
    finding('device', 'note', () => {
      const code = obstacle(`/dev/${name}`, constants.O_RDWR);
      if (code) throw fileError(`/dev/${name}`, code, JOIN_GPIO_GROUP);
      return `/dev/${name} can be opened`;
    }),
  );
}

/** What `chip` may name. */
function chips(): Finding[] {
  const [gpio, pwm] = [listChips().chips, listPwmChips()];
  return [
    ...gpio.map((chip) => `${nameAmong(chip, gpio)} has ${chip.lines} lines`),
    ...pwm.map((chip) => `${nameAmong(chip, pwm)} has ${chip.channels} PWM channels`),
  ].map((text) => ({ verdict: 'ok', subject: 'chip', text }));
}

/** The pins that can dim, and what those with a hardware channel still lack. */
function pwm(hardware: Hardware): Finding[] {
  return (hardware.fault ? [] : hardware.claimable).flatMap((pin) => {
    const result = finding('PWM', 'note', () => describe(hardware, { driver: 'pwm', pins: [pin] }));
    return result.verdict === 'ok' || pin in PWM_CHANNELS.bcm ? [result] : [];
  });
}

function systemLeds(hardware: Hardware): Finding[] {
  const names = list(LED_CLASS);
  if (names.length === 0) return [note('on-board', `${LED_CLASS} has no LED`)];
  const examine = (subject: string) => (name: string) =>
    finding(subject, 'note', () => describe(hardware, { driver: 'system', name }));
  return [
    ...names.filter((name) => !USB_PART.test(name)).map(examine('on-board')),
    ...usbLightNames(LED_CLASS).map(examine('USB')),
  ];
}

function bootConfig({ leds }: Settings): Finding[] {
  const board = detectBoard();
  const isOnChannel = ({ gpioDriver, gpios }: Light) =>
    gpioDriver === 'pwm' && gpios.some((pin) => pin in PWM_CHANNELS.bcm);
  const audio =
    board && leds.some(({ wiring }) => isOnChannel(lightOf(wiring))) && audioAdvice(board, readBootConfig());
  return audio ? [note('PWM', audio)] : [];
}

/** A line for each strip rather than for each of its LEDs, which may be thousands. */
async function strip(spec: StripSpec, hardware: Hardware, settings: Settings): Promise<Finding[]> {
  const { name, type, count } = spec;
  const subject = `strip ${name}`;
  const on = settings.leds.filter(({ wiring }) => lightOf(wiring).address.strip === name);
  if (!on[0]) return [note(subject, `no LED is on it: add { name: ${name}, strip: ${name} } to leds`)];
  const { wiring } = on[0];
  const place = spec.device ?? spec.host;
  const usable = finding(subject, 'fault', () => {
    describe(hardware, wiring);
    return `${count} ${type} pixels${place ? ` on ${place}` : ''}, for ${on.length} of the LEDs`;
  });
  const remarks = (await hardware.examineStrip?.(name)) ?? [];
  const found = remarks.map((remark) => ({ ...remark, subject }));
  // An "ok" above a fault of the same strip would only confuse.
  return usable.verdict === 'ok' && found.some(({ verdict }) => verdict === 'fault')
    ? found
    : [usable, ...found];
}

function leds(hardware: Hardware, all: readonly LedSpec[]): Finding[] {
  const own = all.filter(({ wiring }) => !lightOf(wiring).address.strip);
  return own.map(({ name, wiring, level }) => {
    const { gpios } = lightOf(wiring);
    return finding(`LED ${name ?? gpios}`, 'fault', () => {
      const others = own.map((led) => led.wiring).filter((other) => other !== wiring);
      const description = describe(hardware, wiring, others);
      checkFree(hardware, gpios);
      const { inverted } = hardware.inspect(wiring, others);
      return `${description}, active ${inverted ? 'low, as the board wires it' : level}`;
    });
  });
}

function describe(hardware: Hardware, wiring: Wiring, others: readonly Wiring[] = []): string {
  const { dimmable, rgb, fault } = hardware.inspect(wiring, others);
  if (fault) throw new Unavailable(fault);
  return `${lightOf(wiring).place} can ${dimmable ? 'dim' : 'switch'}${rgb ? ' in colour' : ''}`;
}
