import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { findTool } from '../support/tools.ts';

/** The shell has the same engine, and spends no time on a window for each page. */
export const CHROMIUM = findTool('chromium-headless-shell', 'chromium');
/** A name for loopback that Chromium does not trust as it does localhost: plain http, as on a home network. */
export const LAN_NAME = 'pi.test';

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--no-proxy-server',
  `--host-resolver-rules=MAP ${LAN_NAME} 127.0.0.1`,
];

/** One Chromium for a suite. A test fails if its page throws, breaks its CSP or asks another site for anything. */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: CHROMIUM, args: FLAGS });
  }, 60_000);
  afterAll(() => browser?.close());

  return async function open(url, options = {}) {
    const page = await browser.newPage(options);
    const problems = [];
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('console', (line) => /Content Security Policy/.test(line.text()) && problems.push(line.text()));
    page.on('request', (request) => request.url().startsWith(url) || problems.push(request.url()));
    onTestFinished(async () => {
      await page.context().close();
      expect(problems).toEqual([]);
    });
    await page.goto(url);

    const card = (name) => page.locator('.card', { has: page.getByText(name, { exact: true }) });
    return {
      page,
      card,
      choose: (name) => card(name).locator('label').click(),
      press: (name) => page.getByRole('button', { name, exact: true }).click(),
      /** What can be read in an element, once it is there. */
      words: (target) =>
        expect.poll(() => (typeof target === 'string' ? page.locator(target) : target).innerText()),
      /** How bright an LED is drawn, from 0 to 1. */
      light: (name) =>
        expect.poll(() =>
          card(name)
            .locator('.bulb')
            .evaluate((bulb) => Number(getComputedStyle(bulb, '::after').opacity)),
        ),
      flip: (name) => page.getByRole('switch', { name, exact: true }).click(),
      receipt: () => expect.poll(() => page.locator('#topic, #payload, #outcome').allTextContents()),
    };
  };
}
