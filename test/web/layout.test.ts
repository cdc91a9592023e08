import { describe, expect, it, vi } from 'vitest';
import { CHROMIUM } from './browser.ts';
import { leds, usePage } from './set-up.ts';

vi.setConfig({ testTimeout: 60_000 });

describe.runIf(CHROMIUM)('the page, in Chromium', () => {
  const { setUp } = usePage();

  describe('with strips', () => {
    /** The colour of each pixel, or `.` for a dark one. */
    const pixelsOn = (page) =>
      expect.poll(() =>
        page.locator('.pixels i').evaluateAll((all) =>
          all.map((pixel) => {
            const { opacity, backgroundColor } = getComputedStyle(pixel, '::after');
            return opacity === '0' ? '.' : backgroundColor;
          }),
        ),
      );

    it('draws the row of pixels in the colours whose turn it is, selects by a pixel, and follows new settings', async () => {
      const [red, blue, lime] = ['rgb(255, 0, 0)', 'rgb(0, 0, 255)', 'rgb(0, 255, 0)'];
      const { page, embled, agent, client, words } = await setUp({
        strips: [{ name: 'bar', type: 'ws2812', count: 5 }],
        leds: [
          { name: 'ci', strip: 'bar', pixels: '0-1', initial: { color: 'lime' } },
          { name: 'siren', strip: 'bar', pixels: [2, 4] },
        ],
      });
      await client.publish('embled/siren/mode', {
        durations_ms: [10, 10, 600_000, 10],
        colors: ['red', 'blue'],
      });
      await pixelsOn(page).toEqual([lime, lime, blue, '.', blue]);
      await page.getByLabel('Pause blinking').check();
      await pixelsOn(page).toEqual([lime, lime, red, '.', red]);
      await page.locator('.pixels i').nth(4).click();
      await words('#mode h2').toMatch(/siren\s+bar pixels 2, 4/);

      await agent.stop();
      await pixelsOn(page).toEqual(Array(5).fill('.'));
      embled.configure({ leds: [{ name: 'ci', strip: 'bar', pixels: 3, initial: { color: 'lime' } }] });
      await embled.run();
      await pixelsOn(page).toEqual(['.', '.', '.', lime, '.']);
      expect(await page.locator('.run b').allTextContents()).toEqual(['ci']);
    });

    it('draws a fill in the order of the pixels, and sets it', async () => {
      const { page, client, words, state } = await setUp({
        strips: [{ name: 'bar', type: 'ws2812', count: 4 }],
        leds: [{ name: 'meter', strip: 'bar', pixels: '3-0' }],
      });
      const levels = () =>
        expect.poll(() =>
          page
            .locator('.pixels i')
            .evaluateAll((all) => all.map((each) => getComputedStyle(each, '::after').opacity)),
        );
      await client.publish('embled/meter/mode', { fill: '62.5%' });
      await levels().toEqual(['0', '0.5', '1', '1']);
      await words('.run').toMatch(/meter.*63% full/s);
      await page.getByLabel('Fill').fill('25');
      await state('meter').toMatchObject({ fill: 25 });
      await levels().toEqual(['0', '0', '0', '1']);
    });

    it('with 300 LEDs, names each, touches only the one that changed and moves only those in view', async () => {
      const names = Array.from({ length: 300 }, (_, index) => `slot_${index}`);
      const { page, client } = await setUp({
        limits: { leds: 300 },
        strips: [{ name: 'shelf', type: 'ws2812', count: 300 }],
        leds: [{ names, strip: 'shelf' }],
      });
      const run = (text) => page.getByTitle(text);
      await client.publish('embled/slot_299/mode', { durations_ms: [600_000, 1000], smooth: true });
      await run('slot_299: custom').waitFor();
      expect(await page.locator('.run b').allTextContents()).toEqual(names);
      await page.evaluate(() => {
        window.touched = new Set();
        new MutationObserver((changes) => {
          for (const { target } of changes)
            touched.add(target.closest('.run').querySelector('b').textContent);
        }).observe(document.querySelector('#strips'), { subtree: true, attributes: true, childList: true });
      });
      const touched = () => page.evaluate(() => [...window.touched]);
      await client.publish('embled/slot_1/mode', { mode: 'on', transition_ms: 300 });
      await run('slot_1: on').waitFor();
      expect(await touched()).toEqual(['slot_1']);
      await run('slot_299: custom').scrollIntoViewIfNeeded();
      await expect.poll(touched).toEqual(['slot_1', 'slot_299']);
    });
  });

  it('fits a small phone, whatever the names', async () => {
    const name = 'W'.repeat(64);
    const viewport = { width: 320, height: 640 };
    const { page, client, press, words } = await setUp({ name, leds: [{ ...leds[2], name }] }, { viewport });
    await client.publish('embled/profile', { name, durations_ms: [100] });
    await page.locator('#alert [name=name]').fill(name);
    await press('Raise alert');
    await words('.alerts').toContain(name);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
  });

  it('breaks no word on a phone, and keeps all cards of one height under alerts', async () => {
    const { page, client, press, words } = await setUp(
      {
        leds,
        alerts: [{ name: 'late', when: { topic: 'zigbee2mqtt/washing_machine_plug/power', below: 2 } }],
      },
      { viewport: { width: 375, height: 667 } },
    );
    const heights = () =>
      page.locator('#leds .card').evaluateAll((all) => all.map((card) => card.offsetHeight));
    await words('#leds').toContain('hall');
    const before = await heights();
    for (let count = 1; count < 8; count++)
      await client.publish(`embled/hall/alert/washing_machine_${count}`, 'on');
    await press('Raise alert');
    await words('.card >> nth=0').toMatch(/\+7/);
    expect(await heights()).toEqual(before);

    const broken = await page.evaluate(() => {
      const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
      const found = [];
      while (texts.nextNode()) {
        for (const { 0: word, index } of texts.currentNode.data.matchAll(/\w+/g)) {
          const range = new Range();
          range.setStart(texts.currentNode, index);
          range.setEnd(texts.currentNode, index + word.length);
          if (new Set([...range.getClientRects()].map(({ top }) => top)).size > 1) found.push(word);
        }
      }
      const cut = [...document.querySelectorAll('.modes span')].filter(
        (each) => each.scrollWidth > each.clientWidth,
      );
      return [...found, ...cut.map((each) => each.textContent)];
    });
    expect(broken).toEqual([]);
  });
});
