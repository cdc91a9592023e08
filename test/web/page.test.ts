import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { loadSettings } from '../../dist/config/load.js';
import { startService } from '../../dist/service.js';
import { createLog } from '../../dist/util/log.js';
import { install } from '../support/embled.ts';
import { freePort } from '../support/process.ts';
import { hasVirtualPi, virtualPi } from '../support/virtual-pi.ts';
import { CHROMIUM, LAN_NAME } from './browser.ts';
import { leds, usePage } from './set-up.ts';

vi.setConfig({ testTimeout: 60_000 });

describe.runIf(CHROMIUM)('the page, in Chromium', () => {
  const { open, setUp } = usePage();

  describe('shows', () => {
    it('that the pins are simulated, and the rhythm, brightness and colour that MQTT asks for', async () => {
      const { page, client, words, light, card } = await setUp();
      await words('header').toMatch(/Simulator: no real pin is driven\s+Broker connected/);
      await client.publish('embled/hall/mode', 'blink_slow');
      for (const level of [1, 0, 1]) await light('hall').toBe(level);
      await client.publish('embled/build/mode', { color: 'lime', brightness: 102 });
      await light('build').toBe(0.4);
      const glow = (bulb) => getComputedStyle(bulb, '::after').boxShadow;
      expect(await card('build').locator('.bulb').evaluate(glow)).toContain('rgb(0, 255, 0)');
      expect(await page.locator('#claim').isVisible()).toBe(false);
    });

    it('a fade as far as it has come, though the LED is off already', async () => {
      const { client, light, words, card } = await setUp();
      await client.publish('embled/desk/mode', 'on');
      await light('desk').toBe(1);
      await client.publish('embled/desk/mode', { mode: 'off', transition_ms: 60_000 });
      await words(card('desk')).toContain('off');
      await light('desk').toSatisfy((level) => level > 0.5 && level < 0.99);
    });

    it("a pattern in the agent's phase, not from its start", async () => {
      const { client, words, card } = await setUp();
      // With sync, a pattern of one day is as far along as the day is in UTC.
      await client.publish('embled/hall/mode', { durations_ms: ['12h', '12h'], sync: true });
      await words(card('hall')).toContain('custom');
      const stage = card('hall').locator('.stage');
      const phase = Number(await stage.evaluate((each) => each.style.getPropertyValue('--phase')));
      const daysAhead = phase - Date.now() / 86_400_000;
      expect(daysAhead - Math.round(daysAhead)).toBeCloseTo(0, 3);
    });

    it('names as text', async () => {
      const name = '<img src=x onerror=alert(1)>';
      const { page, client, words, card } = await setUp({ name, leds: [{ name, pin: 17 }] });
      await client.publish('embled/profile', { name, durations_ms: [100, 100] });
      await client.publish(`embled/17/alert/${name}`, name);
      for (const place of ['h1', '.alerts', '.modes', '.saved', card(name)])
        await words(place).toContain(name);
      expect(await page.locator('img[src=x]').count()).toBe(0);
    });

    it('unseen characters escaped everywhere, and sends and copies them as they are', async () => {
      const [name, escaped] = ['a\u202eb\u200bc', String.raw`a\u202eb\u200bc`];
      const { page, client, state, press, flip, words } = await setUp(
        {
          name,
          web: { token: 'sesame' },
          strips: [{ name, type: 'ws2812', count: 2 }],
          leds: [{ name, strip: name }],
          alerts: [{ name, leds: [name], when: { topic: name, is: 'x' } }],
        },
        { host: LAN_NAME },
      );
      await page.getByLabel('web.token').fill('sesame');
      await press('Open');
      await client.publish('embled/profile', { name, durations_ms: [100], colors: ['red', 'blue'] });
      await press(`Edit ${escaped}`);
      expect(await page.inputValue('#profile [name=name]')).toBe(escaped);
      await press(`Save and play on ${escaped}`);
      await state(name).toMatchObject({ mode: name, colors: [{ r: 255 }, { b: 255 }] });
      await client.publish(name, name);
      await flip(escaped);
      await words('.alerts').toContain(escaped);
      await words('.heard >> nth=0').toContain(escaped);
      await words('#topic').toBe(`embled/alert/${escaped}`);
      // An option's value is not shown.
      expect((await page.content()).replace(/ (value|data-mode)="[^"]*"/g, '')).not.toMatch(/[\u202e\u200b]/);

      await press('Copy topic');
      await page.locator('#alert [name=name]').clear();
      await page.keyboard.press('ControlOrMeta+V');
      expect(await page.inputValue('#alert [name=name]')).toBe(`embled/alert/${name}`);
    });

    it('only the controls that an LED can obey', async () => {
      const { page, choose } = await setUp();
      const controls = [
        '[name=brightness]',
        '[type=color]',
        '[title=red]',
        'button:has-text("breathe")',
        '[name=color]',
      ];
      const offered = async (led) => {
        await choose(led);
        return Promise.all(controls.map((control) => page.locator(control).isVisible()));
      };
      expect(await offered('build')).toEqual([true, true, true, true, true]);
      expect(await offered('hall')).toEqual([false, false, false, false, false]);
      expect(await offered('desk')).toEqual([true, false, false, true, false]);
      expect(await offered('door')).toEqual([false, false, true, false, true]);
    });

    it('an LED that cannot be written as unknown, until it works again', async () => {
      const port = await freePort();
      const { file } = await install({ web: { port } });
      const { agent, stop } = await startService(
        await loadSettings({ file, env: {} }),
        createLog('error', () => {}),
      );
      onTestFinished(stop);
      const write = vi.fn();
      agent.hardware.open = () => ({ write, close() {} });
      const { press, words, light, card } = await open(`http://127.0.0.1:${port}/`);
      await press('Claim pin');
      await light('GPIO 4').toBe(1);

      write.mockImplementation(() => {
        throw new Error('the chip is gone');
      });
      await press('blink_slow');
      await words(card('GPIO 4')).toContain('Cannot write: the chip is gone');
      await words('#mode').toContain('Cannot write: the chip is gone');
      expect(await card('GPIO 4').locator('.unknown').count()).toBe(1);
      await light('GPIO 4').toBe(0);
      write.mockReset();
      await light('GPIO 4').toBe(1);
      await words(card('GPIO 4')).not.toContain('Cannot write');
    });

    it.runIf(hasVirtualPi)('an absent device as a fault of its LED alone', async () => {
      const lit = [{ name: 'usb', system: 'blink1' }, leds[0]].map((led) => ({ ...led, initial: 'on' }));
      const { words, light, card } = await setUp({ leds: lit, web: { enabled: true } }, { pi: virtualPi() });
      await light('hall').toBe(1);
      await light('usb').toBe(0);
      await words(card('usb')).toMatch(/Cannot write: .*blink1/);
    });

    it.each([
      ['exits', ({ agent }) => agent.stop(), ({ embled }) => embled.run()],
      ['hangs', ({ agent }) => agent.child.kill('SIGSTOP'), ({ agent }) => agent.child.kill('SIGCONT')],
    ])('no LED as lit when the agent %s, and recovers by itself', async (_, lose, regain) => {
      const setting = await setUp({ leds: [{ name: 'hall', pin: 17, initial: 'on' }] });
      const { page, press, words, light, card } = setting;
      await light('hall').toBe(1);
      await lose(setting);
      await page.getByText('The agent is unreachable:').waitFor();
      await light('hall').toBe(0);
      await words(card('hall')).toContain('unknown');
      await words('header').not.toContain('Broker connected');
      await press('off');
      await words('#outcome').toContain('not sent');

      await regain(setting);
      await light('hall').toBe(1);
      expect(await page.locator('#lost').isVisible()).toBe(false);
    });
  });

  describe('lets a user', () => {
    it('set a mode, a colour and a brightness, and shows what does the same over MQTT', async () => {
      const { page, client, state, choose, press, receipt } = await setUp();
      await choose('build');
      await press('blink_fast');
      await receipt().toEqual(['Done', 'embled/build/mode', 'blink_fast']);
      await press('cyan');
      await page.getByLabel('Brightness').fill('40');
      await state('build').toMatchObject({
        mode: 'blink_fast',
        brightness: 40,
        color: { r: 0, g: 255, b: 255 },
      });

      await client.publish('embled/build/mode', { brightness: 255 });
      await state('build').toMatchObject({ brightness: 255 });
      await client.publish(await page.textContent('#topic'), await page.textContent('#payload'));
      await state('build').toMatchObject({ brightness: 40 });
    });

    it('claim a pin', async () => {
      const { page, state, press, receipt, words } = await setUp({});
      await page.getByLabel('A free pin').selectOption('18');
      await page.getByLabel('Dimmable').check();
      await page.getByLabel('Active-low').check();
      await press('Claim pin');
      await receipt().toEqual(['Done', 'embled/18/mode', '{"mode":"on","driver":"pwm","level":"low"}']);
      await state(18).toMatchObject({ state: 'ON', color_mode: 'brightness' });
      await words('#mode h2').toContain('GPIO 18');
      await words('#claim').not.toContain('GPIO 18');
    });

    it.runIf(hasVirtualPi)("drive a board's pin, with dimming offered only where it has PWM", async () => {
      const pi = virtualPi();
      const { page, press, words } = await setUp({ web: { enabled: true } }, { pi });
      await words('header').toContain('Raspberry Pi 4');
      expect(await page.getByLabel('Dimmable').isVisible()).toBe(false);
      await press('Claim pin');
      await expect.poll(() => pi.writes(4).at(-1)).toBe(1);
      await page.getByLabel('A free pin').selectOption('18');
      expect(await page.getByLabel('Dimmable').isVisible()).toBe(true);
    });

    it('raise an alert, watch its time run down, and clear it', async () => {
      const { page, state, press, receipt, words } = await setUp();
      await page.getByRole('spinbutton', { name: 'Seconds' }).fill('600');
      await page.getByLabel('Priority').fill('0');
      await press('Raise alert');
      await receipt().toEqual([
        'Done',
        'embled/hall/alert/doorbell',
        '{"mode":"blink_fast","priority":0,"ttl_ms":600000}',
      ]);
      await state('hall').toMatchObject({ alert: 'doorbell', mode: 'blink_fast' });
      await words('.left').toMatch(/^9 min [2-5][0-8] s$/);
      await press('Clear doorbell');
      await receipt().toEqual(['Done', 'embled/hall/alert/doorbell', '']);
      await state('hall').toMatchObject({ alert: null, mode: 'off' });
    });

    it("see the agent's doubt about a command that it carried out", async () => {
      const { page, press, words } = await setUp();
      await page.locator('#alert [name=mode]').selectOption('off');
      await page.getByRole('spinbutton', { name: 'Seconds' }).clear();
      await press('Raise alert');
      await words('#outcome').toMatch(/^Done, but the alert "doorbell" is now a dark one/);
    });

    it('build a profile by its waveform, play it, and delete it once it is free', async () => {
      const { page, client, state, press, words } = await setUp();
      const form = page.getByRole('form', { name: 'Profile' });
      await form.getByLabel('Milliseconds').fill('498 1500');
      expect(await form.locator('path').getAttribute('d')).toBe('M0 1L0 0L0.25 0L0.25 1L1 1');
      await form.getByLabel('Name').fill('tick');
      await form.getByLabel('Colours').fill('rgb(0, 0, 255), teal');
      expect(await form.locator('.stage').evaluate((stage) => stage.style.color)).toBe('rgb(0, 0, 255)');
      await press('Save and play on hall');
      await state('hall').toMatchObject({ mode: 'tick' });

      await form.getByLabel('Milliseconds').fill('200, soon');
      await press('Save');
      await words('#outcome').toMatch(/durations_ms.*"soon"/);
      await press('Edit tick');
      expect(await form.getByLabel('Milliseconds').inputValue()).toBe('500, 1500');
      expect(await form.getByLabel('Colours').inputValue()).toBe('#0000ff, #008080');

      await press('Delete tick');
      await words('#outcome').toBe('"tick" is in use on "hall": set another mode first');
      await press('off');
      await press('Delete tick');
      await expect.poll(() => client.last('embled/profiles')).toEqual([]);
    });

    it('work with the broker down, and says that it is', async () => {
      const [port, nobody] = [await freePort(), await freePort()];
      const embled = await install({ leds, web: { port }, mqtt: { url: `mqtt://127.0.0.1:${nobody}` } });
      await embled.launch('run').says(/live page at/);
      const { press, words, light } = await open(`http://127.0.0.1:${port}/`);
      await press('on');
      await light('hall').toBe(1);
      await words('header').toContain('Broker not connected');
    });

    it('sign in once with the token, and copy, on plain http', async () => {
      const token = 'sésame 100%';
      const { page, press, words } = await setUp({ leds, web: { token } }, { host: LAN_NAME });
      expect(await page.evaluate(() => navigator.clipboard)).toBeUndefined();
      await page.getByLabel('web.token').fill('guess');
      await press('Open');
      await words('#sign-in').toContain('That is not the token');
      expect(await page.locator('#leds .card').count()).toBe(0);
      await page.getByLabel('web.token').fill(token);
      await press('Open');
      await page.reload();

      await press('on');
      await words('#outcome').toBe('Done');
      await press('Copy topic');
      const name = page.locator('#alert [name=name]');
      await name.clear();
      await name.press('ControlOrMeta+V');
      expect(await name.inputValue()).toBe('embled/hall/mode');
    });

    it('use the keyboard, without losing the focus or a choice to updates', async () => {
      const { page, client, state, words } = await setUp();
      const focused = () => page.locator(':focus').evaluate((each) => each.ariaLabel ?? each.textContent);
      const keys = async (...names) => {
        for (const name of names) await page.keyboard.press(name);
      };
      await page.locator('#alert [name=mode]').selectOption('pulse_double');
      await page.getByLabel('Pause blinking').focus();
      await keys('Tab', 'Tab', 'Tab', 'ArrowRight', 'Tab', 'Tab', 'Enter');
      await state('desk').toMatchObject({ mode: 'on' });
      await client.publish('embled/profile', { name: 'tick', durations_ms: [100] });
      await client.publish('embled/desk/alert/first', 'on');
      await client.publish('embled/desk/alert/second', 'on');
      await words('.alerts').toMatch(/second.*first/s);
      expect(await focused()).toBe('on');
      expect(await page.inputValue('#alert [name=mode]')).toBe('pulse_double');

      await page.locator('#alert [name=name]').focus();
      await keys('Shift+Tab');
      await client.publish('embled/desk/alert/first', { mode: 'on', priority: 90 });
      await words('.alerts').toMatch(/first.*second/s);
      expect(await focused()).toBe('Clear first');
      await keys('Enter');
      await words('.alerts').not.toContain('first');
      expect(await focused()).toBe('Alert');
    });
  });

  it('hangs up while its tab is hidden, and catches up when it is seen again', async () => {
    const { page, client, words, card } = await setUp();
    const hide = (hidden) =>
      page.evaluate((value) => {
        Object.defineProperty(document, 'hidden', { value, configurable: true });
        document.dispatchEvent(new Event('visibilitychange'));
      }, hidden);
    await words(card('hall')).toContain('off');
    await Promise.all([page.waitForEvent('requestfailed'), hide(true)]);
    await client.ask('embled/hall/mode', { mode: 'blink_slow', id: 1 });
    await words(card('hall')).toContain('unknown');
    await hide(false);
    await words(card('hall')).toContain('blink_slow');
  });

  it("follows the system's dark scheme and its wish for less motion", async () => {
    const { page, client, light } = await setUp(undefined, { reducedMotion: 'reduce' });
    const red = () =>
      page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.documentElement).backgroundColor)));
    expect(await red()).toBeGreaterThan(200);
    await page.emulateMedia({ colorScheme: 'dark' });
    expect(await red()).toBeLessThan(50);

    await client.publish('embled/hall/mode', { durations_ms: [10, 600_000] });
    await light('hall').toBe(1);
    expect(await page.locator('.moving').count()).toBe(0);
    await page.getByLabel('Pause blinking').uncheck();
    await light('hall').toBe(0);
  });
});
