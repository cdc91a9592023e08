import { expect, onTestFinished, test, vi } from 'vitest';
import { Panel } from '../../src/cli/panel.ts';
import { rig } from '../agent/rig.ts';

test('the panel draws a fill as a bar, and tells that an alert is acknowledged', () => {
  const { agent, send } = rig({
    strips: [{ name: 'bar', type: 'ws2812', count: 8 }],
    leds: [{ name: 'meter', strip: 'bar', pixels: '0-7' }],
  });
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  new Panel().show(agent);
  send('meter/mode', { fill: 50 });
  expect(write.mock.lastCall[0]).toMatch(/● meter +on ■■■■···· 50%\n/);
  send('meter/alert/jam', 'blink_fast');
  send('alert', 'ACK');
  expect(write.mock.lastCall[0]).toMatch(/● meter +on {2}alert jam, acknowledged\n/);
});
