import { expect, test } from 'vitest';
import { rig } from './rig.ts';

test('a plain LED that plays a smooth profile does not keep it from being defined again', () => {
  const { agent, send } = rig({
    leds: [{ pin: 17 }, { pin: 18, driver: 'pwm' }],
    alerts: [{ name: 'door' }],
  });
  send('profile/swell', { durations_ms: [500, 500], smooth: true });
  send('alert/door', { mode: 'swell' });
  expect(agent.leds.find(17).layers.top.pattern.name).toBe('swell');
  for (const ms of [500, 700])
    expect(send('profile/swell', { durations_ms: [ms, ms], smooth: true, id: 1 })).toMatchObject({
      ok: true,
    });
});
