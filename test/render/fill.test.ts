import { describe, expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/agent/options.ts';
import { createStrip } from '../../src/hardware/pixels/strip.ts';
import { pixelShares } from '../../src/render/fill.ts';
import { ON } from '../../src/render/pattern.ts';
import { Renderer } from '../../src/render/renderer.ts';

describe('a fill', () => {
  it.each([
    [undefined, [1, 1, 1]],
    [0, [0, 0, 0]],
    [50, [1, 0.5, 0]],
    [100 / 3, [1, 0, 0]],
    [100, [1, 1, 1]],
  ])('of %s gives three pixels the shares %j', (fill, shares) => {
    expect(pixelShares(fill, 3)).toEqual(shares);
  });

  it('lights that share of a strip in the order of its pixels, and shows however small it is', () => {
    let levels;
    const feed = (shared) => {
      levels = shared;
      return { hold: (store, duties, _, coverage) => store(duties, coverage) && { write: store } };
    };
    const strip = createStrip({ count: 4, maxDuty: 1 }, { steps: 255, feed });
    const hardware = { open: (_, ...first) => strip.lightOn([3, 2, 1, 0]).open(...first) };
    const options = { hardware, level: 'high', dimmable: true, rgb: true, pixelCount: 4 };
    const renderer = new Renderer({ ...options, limits: DEFAULT_LIMITS });
    renderer.aim([1, 0, 0], 0, 0);
    renderer.waveform.play({ pattern: ON }, 0);
    function redsAt(fill) {
      renderer.fill = fill;
      renderer.render(0);
      return [...levels].filter((_, index) => index % 3 === 0);
    }
    // A pixel that looks half as bright has a duty of 22%.
    expect(redsAt(62.5)).toEqual([0, 56, 255, 255]);
    expect(redsAt(1e-12)).toEqual([0, 0, 0, 1]);
    expect(redsAt(0)).toEqual([0, 0, 0, 0]);
    expect(redsAt(undefined)).toEqual([255, 255, 255, 255]);
  });
});
