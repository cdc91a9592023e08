import { chromium } from 'playwright-core';
import { onTestFinished } from 'vitest';
import { findTool } from '../../support/tools.ts';

/** Opens Home Assistant's own pages in Chromium, logged in as its owner. */
export async function openFrontend(hass) {
  const browser = await chromium.launch({ executablePath: findTool('chromium'), args: ['--disable-gpu'] });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1100, height: 1180 }, serviceWorkers: 'block' });
  page.setDefaultTimeout(120_000);
  // Home Assistant would fetch the makers' logos from the internet, and log an error.
  await page.route(/\/api\/brands\//, (route) => route.abort());
  const session = { ...hass.tokens, hassUrl: hass.url, clientId: `${hass.url}/`, expires: Date.now() + 1e6 };
  await page.addInitScript((tokens) => localStorage.setItem('hassTokens', tokens), JSON.stringify(session));

  return {
    page,
    /** The entities that the scene editor puts into a new scene when it is given this device. */
    async sceneOf(device) {
      await page.goto(`${hass.url}/config/scene/edit/new`);
      const editor = await page.locator('ha-scene-editor').elementHandle();
      await page.waitForFunction(
        ([{ _deviceEntityLookup }, id]) => id in _deviceEntityLookup,
        [editor, device],
      );
      await page
        .locator('ha-device-picker')
        .evaluate(
          (picker, value) => picker.dispatchEvent(new CustomEvent('value-changed', { detail: { value } })),
          device,
        );
      return (await editor.evaluate(({ _entities }) => _entities)).sort();
    },
    /** Opens a device's page. Resolves to a function that reads the card with this heading. */
    async showDevice(device) {
      await page.goto(`${hass.url}/config/devices/device/${device}`);
      const cards = page.locator('ha-device-entities-card');
      return (heading) => cards.filter({ has: page.getByText(heading, { exact: true }) });
    },
  };
}
