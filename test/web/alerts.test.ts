import { describe, expect, it, vi } from 'vitest';
import { CHROMIUM } from './browser.ts';
import { leds, usePage } from './set-up.ts';

vi.setConfig({ testTimeout: 60_000 });

describe.runIf(CHROMIUM)('the page, in Chromium', () => {
  const { setUp } = usePage();

  describe('with declared alerts', () => {
    const alerts = [
      {
        name: 'open',
        leds: ['hall', 'desk'],
        mode: 'on',
        when: { topic: 'sensor', path: 'contact', is: false },
      },
      { name: 'late', when: { topic: 'backup/done', silent_ms: '10min' } },
    ];

    it('raises and clears them, lists the hidden ones, and clears all', async () => {
      const { page, client, state, flip, press, receipt, words, card } = await setUp({ leds, alerts });
      const raised = () =>
        expect.poll(() =>
          page.locator('[aria-checked=true]').evaluateAll((all) => all.map((each) => each.ariaLabel)),
        );
      await flip('open');
      await receipt().toEqual(['Done', 'embled/alert/open', 'ON']);
      await raised().toEqual(['open']);
      await flip('open');
      await receipt().toEqual(['Done', 'embled/alert/open', 'OFF']);
      await state('desk').toMatchObject({ alerts: [] });

      await client.publish('embled/alert/open', 'ON');
      await client.publish('embled/hall/alert/mail', { mode: 'blink_slow', priority: 10 });
      await words(card('hall')).toMatch(/open\s+\+1/);
      await words('.alerts').toMatch(/open.*\non · priority 50\s+mail.*hidden · blink_slow · priority 10/s);
      await flip('identify');
      await state('door').toMatchObject({ alert: 'identify' });
      await press('Clear alarms');
      await state('hall').toMatchObject({ alerts: [] });
      await raised().toEqual([]);
      expect(await page.locator('#night').isVisible()).toBe(false);
    });

    it('tells what each condition has heard, whatever the clock of the browser says', async () => {
      const { page, agent, client, flip, words } = await setUp({ leds, alerts });
      await page.clock.setFixedTime('2001-01-01');
      const [door, backup] = [0, 1].map((row) => page.locator('#declared li').nth(row));
      await words(door).toMatch(
        /on hall, desk\s+when contact in sensor is false\s+Nothing has come on sensor yet/,
      );
      await words(backup).toMatch(/due in 9 min.*every LED\s+when backup\/done is silent for 10min/s);
      // Until the agent has subscribed, only a retained message would reach it.
      await client.publish('sensor', { contact: false }, { retain: true });
      await words(door).toMatch(/raised.*Last value: false, (just now|\d+ s ago)/s);
      await flip('open');
      await words(door).toContain('dismissed');
      await client.publish('sensor', { contact: true });
      await words(door).toMatch(/^open\s+on hall.*Last value: true, (just now|\d+ s ago)/s);

      await agent.stop();
      await words(door).toMatch(/^open\s+unknown.*is false$/s);
    });
  });

  describe('with an alarm that has several sources', () => {
    const alerts = [
      { name: 'leak', leds: ['hall'], latch: true, when: { topic: 'z/+', path: 'leak', is: true } },
      { name: 'door', leds: ['desk'], when: { topic: 'door', path: 'value_json.contact', is: false } },
      { name: 'up', leds: '{source}', indicator: true, mode: 'on', when: { topic: 'f/+', is: 'online' } },
    ];

    it('lists each with its state, as text, and acknowledges them', async () => {
      const { page, client, state, press, receipt, words, card } = await setUp({ leds, alerts });
      const [leak, door, up] = [0, 1, 2].map((row) => page.locator('#declared li').nth(row));
      const name = '<img src=x>\u202e';
      await client.publish('z/cellar', { leak: true });
      await client.publish('z/cellar', { leak: false });
      await words(leak).toMatch(/^leak\s+latched.*cellar.*latched\s+for \d+ s/s);
      await client.publish(`z/${name}`, { leak: true });
      await words(leak).toMatch(/^leak\s+raised.*<img src=x>\\u202e\s+true\s+active/s);

      await press('Acknowledge leak');
      await receipt().toEqual(['Done', 'embled/alert/leak', 'ACK']);
      await words(leak).toMatch(/^leak\s+acknowledged(?!.*(cellar|Acknowledge))/s);
      await words(card('hall')).toContain('acknowledged');
      await expect.poll(() => page.locator('#acknowledge').isDisabled()).toBe(true);

      for (const room of ['a', 'b', 'c', 'd']) await client.publish(`z/${room}`, { leak: true });
      await press('and 2 more');
      await expect.poll(() => leak.locator('.sources p').count()).toBe(5);
      await press('Acknowledge');
      await receipt().toEqual(['Done', 'embled/alert', 'ACK']);
      await state('hall').toMatchObject({ acknowledged: true });

      await client.publish('door', { contact: false });
      await words(door.locator('.problem')).toMatch(/contact/);
      await client.publish('f/stranger', 'online');
      await words(up).toContain('No LED is named stranger');
      expect(await up.getByRole('switch').count()).toBe(0);
      expect(await page.locator('#button').isVisible()).toBe(false);
    });

    it('presses the simulated button', async () => {
      const { client, state, press, words } = await setUp({ leds, alerts, acknowledge: { pin: 27 } });
      await words('#button').toContain('GPIO 27');
      await client.publish('z/cellar', { leak: true });
      await state('hall').toMatchObject({ alert: 'leak' });
      await press('Press the acknowledge button');
      await state('hall').toMatchObject({ alert: 'leak', acknowledged: true });
    });
  });

  it('begins and ends the night, draws what the pins then get, and says why', async () => {
    const lit = leds.map((led) => ({ ...led, initial: 'on' }));
    const { flip, receipt, light, words, card, choose } = await setUp({
      leds: lit,
      night: { brightness: 51 },
    });
    await flip('Night');
    await receipt().toEqual(['Done', 'embled/night', 'ON']);
    await light('hall').toBe(0);
    await light('desk').toBe(0.2);
    await words(card('desk')).toContain('night 20%');
    await words('#mode').toContain('It is dark because it is night');
    await choose('desk');
    await words('#mode').toContain('It is dimmed to 20% because it is night');
    await flip('Night');
    await light('hall').toBe(1);
    await words('#mode').not.toContain('night');
  });
});
