import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { install } from '../support/embled.ts';

test('config check shows all that the settings come to, and no secret', async () => {
  const embled = await install({
    mqtt: {
      url: ['tcp://me:hunter2@127.0.0.1:1', 'ws://hunter2@127.0.0.1:2/mqtt?key=hunter2'],
      groups: 'a/$HOME',
      clean_session: true,
    },
    homeassistant: { area_control: false },
    web: { enabled: true, token: 'hunter2' },
    strips: { bar: { type: 'ws2812', count: 8, max_brightness: '50%' } },
    leds: {
      hall: { pin: 17, offline: 'sos' },
      ci: { strip: 'bar', pixels: '0-3', initial: 'red', offline: { fill: '50%' } },
      horn: { pin: 22, buzzer: true },
    },
    profiles: { sos: { durations_ms: '0.2s 1s', repeat: 3 } },
    alerts: {
      door: {
        leds: 'hall',
        priority: 60,
        when: { topic: 'z/door', path: 'contact', is: false, for_ms: '1min' },
      },
    },
    night: { from: '10pm', to: '7:00' },
  });
  const { code, output } = await embled.cli('config', 'check');
  expect(code).toBe(0);
  expect(output).not.toContain('hunter2');
  const rows = output.replace(/ {2,}/g, ' ');
  for (const row of [
    'broker mqtt://127.0.0.1:1\n login me, password (hidden)\nbroker ws://127.0.0.1:2/mqtt?(hidden)\n',
    'token (hidden)',
    'strip bar 8 pixels of ws2812, /dev/spidev0.0, order grb, brightness at most 128',
    ' offline sos\n',
    'bar pixels 0-3\n initial #ff0000\n offline fill 50%\n',
    'active high\n buzzer sounds only',
    'session clean',
    ' areas actions on an area leave',
    'profile sos 200 1000 ms, 3 times',
    'alert door blink_fast, priority 60, on hall\n raised when contact in z/door is false, for 1min',
    'night from 22:00 to 07:00',
    'groups is taken as written',
  ])
    expect(rows).toContain(row);
});

test('a folder where state cannot be stored is a fault', async () => {
  const embled = await install();
  const { code, stderr } = await embled.cli('config', 'check', '--state-dir', join(embled.file, 'state'));
  expect(code).toBe(1);
  expect(stderr).toContain(`${embled.file} is no folder`);
});

test.runIf(process.platform === 'linux')(
  'an LED whose device is absent is reported, and the settings pass',
  async () => {
    const embled = await install({ backend: 'gpiochip', leds: [{ name: 'usb', system: 'not-plugged-in' }] });
    const { code, stderr } = await embled.cli('config', 'check');
    expect(stderr).toMatch(/^fault: cannot drive .*usb.* yet: /m);
    expect(code).toBe(0);
  },
);

test('config schema prints the shipped schema', async () => {
  const { stdout } = await (await install()).cli('config', 'schema');
  expect(JSON.parse(stdout)).toEqual(JSON.parse(readFileSync('config/embled.schema.json', 'utf8')));
});
