import type { Agent } from '../agent/agent.ts';
import type { Led } from '../agent/led.ts';
import { alertLabel } from '../protocol/payloads.ts';
import { pixelShares } from '../render/fill.ts';
import { now } from '../util/clock.ts';
import { paint, STYLE } from './style.ts';

const WRAP_OFF = '\x1b[?7l';
const WRAP_ON = '\x1b[?7h';
const ERASE_BELOW = '\x1b[J';
const AMBER = [255, 176, 0];
const LONGEST_BAR = 24;

/** The simulated LEDs, drawn at the foot of the terminal while the log scrolls above them. */
export class Panel {
  #lines: string[] = [];

  show(agent: Agent): void {
    const redraw = (): void => {
      const room = Math.max(1, (process.stdout.rows || 24) - 2);
      const lines = ['', ...agent.leds.all.slice(0, room).map(row)];
      if (lines.length === 1)
        lines.push(paint('  No LED yet: the first command to a pin claims it.', STYLE.dim));
      if (String(lines) !== String(this.#lines)) this.#draw('', lines);
    };
    agent.on('frame', redraw);
    redraw();
  }

  print(text: string): void {
    this.#draw(`${text}\n`, this.#lines);
  }

  #draw(above: string, lines: string[]): void {
    const toTop = this.#lines.length ? `\r\x1b[${this.#lines.length}A${ERASE_BELOW}` : '';
    process.stdout.write(`${toTop}${above}${WRAP_OFF}${lines.map((line) => `${line}\n`).join('')}${WRAP_ON}`);
    this.#lines = lines;
  }
}

function row(led: Led): string {
  const [top] = led.layers.alerts;
  const alert = alertLabel(top?.name);
  const { fill } = led.showing;
  const words = [
    paint(led.title.padEnd(12), STYLE.bold),
    paint(led.showing.pattern.name),
    fill !== undefined && `${bar(led)} ${Math.round(fill)}%`,
    alert && paint(` alert ${alert}${top?.acknowledged ? ', acknowledged' : ''}`, STYLE.yellow),
    led.reduced && paint(' night', STYLE.dim),
  ];
  return `  ${bulb(led, 1, '●', '○')} ${words.filter(Boolean).join(' ')}`;
}

/** The LED's pixels, or so many that stand for them. */
function bar(led: Led): string {
  const count = Math.min(LONGEST_BAR, led.light.address.pixels?.length ?? 1);
  return pixelShares(led.showing.fill, count)
    .map((share) => bulb(led, share, '■', '·'))
    .join('');
}

function bulb(led: Led, share: number, lit: string, dark: string): string {
  const light = led.renderer.lightAt(now());
  const glow = Math.max(...light);
  if (!glow || !share) return paint(dark, STYLE.dim);
  const hue = led.rgb ? light.map((value) => (255 * value) / glow) : AMBER;
  const shade = hue.map((value) => Math.round(value * (0.3 + 0.7 * glow * share)));
  return paint(lit, `38;2;${shade.join(';')}`);
}
