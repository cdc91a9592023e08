import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { retainedAt } from '../support/client.ts';
import { install } from '../support/embled.ts';
import { MOSQUITTO } from '../support/mosquitto.ts';
import { hasVirtualPi, virtualPi } from '../support/virtual-pi.ts';

export const canRun = Boolean(MOSQUITTO) && hasVirtualPi;

export const count = (program, pattern) => program.output.split(pattern).length - 1;

/** The built agent on a virtual Pi. The test itself reaches the broker at `url`, with `login`. */
export async function rig(url, settings = {}, { login, ...board } = {}) {
  const pi = virtualPi(board);
  const embled = await install({ ...settings, mqtt: { url, retained_wait_ms: 0, ...settings.mqtt } }, { pi });
  const retained = () => retainedAt(url, login);
  const stored = () => JSON.parse(readFileSync(embled.stateFile, 'utf8'));

  /** The steady mode of an active-high pin, by each of the three that know it. */
  function witnesses(pin, topics) {
    const { alerts, lasting } = stored().leds.find(({ led }) => led === pin);
    return {
      status: topics['embled/status'],
      pin: ['off', 'on'][pi.writes(pin).at(-1)],
      retained: topics[`embled/${pin}/state`]?.mode,
      stored: (alerts[0] ?? lasting).mode,
    };
  }

  const agreeOn = (pin, mode) =>
    expect
      .poll(async () => witnesses(pin, await retained()), { interval: 50, timeout: 20_000 })
      .toEqual({ status: 'online', pin: mode, retained: mode, stored: mode });

  return { pi, embled, retained, stored, witnesses, agreeOn };
}
