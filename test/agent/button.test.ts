import { expect, onTestFinished, test, vi } from 'vitest';
import { Button } from '../../src/agent/button.ts';
import { HardwareError } from '../../src/hardware/hardware.ts';
import { simulator } from '../../src/hardware/simulator.ts';
import { createAgent } from '../../src/service.ts';
import { createLog } from '../../src/util/log.ts';
import { load, mistake } from '../config/load.ts';
import { rig } from './rig.ts';

/** An agent on a fake clock, whose button's contact the test opens and closes. */
function setUp({ level = 'low', hardware } = {}) {
  const contact = { closed: false, reads: 0, open: 0, fault: undefined };
  function openInput(_pin, pull) {
    if (contact.fault) throw new HardwareError(contact.fault);
    contact.open++;
    contact.pull = pull;
    return {
      isHigh() {
        if (contact.fault) throw new HardwareError(contact.fault);
        contact.reads++;
        return contact.closed ? level === 'high' : pull === 'up';
      },
      close: () => contact.open--,
    };
  }
  const parts = rig({ leds: [{ pin: 17 }], hardware: hardware ?? { openInput } });
  const lines = [];
  const button = new Button(
    { pin: 27, level },
    parts.agent,
    createLog('info', (line) => lines.push(line)),
  );
  button.start();
  onTestFinished(() => button.stop());

  /** The contact changes at the start of each of these times. */
  function flip(...times) {
    for (const ms of times) {
      contact.closed = !contact.closed;
      parts.wait(ms);
    }
  }
  function raise(name = 'leak', priority = 50) {
    parts.send(`17/alert/${name}`, { mode: 'blink_fast', priority });
    parts.wait(100);
  }
  const acknowledged = () => parts.state(17).acknowledged === true;
  return { ...parts, button, contact, lines, flip, raise, acknowledged };
}

const bounce = (ms) => Array(ms).fill(1);

test.each(['low', 'high'])('it acknowledges as it goes down, with the level %s', (level) => {
  const { raise, flip, acknowledged, contact } = setUp({ level });
  raise();
  expect([acknowledged(), contact.pull]).toEqual([false, level === 'low' ? 'up' : 'down']);
  flip(30);
  expect([acknowledged(), contact.closed]).toEqual([true, true]);
});

test.each([0, 1, 2, 3, 4, 5, 6, 7, 8, 9])(
  'a press of 50 ms that bounces for 20 counts: phase %i',
  (phase) => {
    const { raise, wait, flip, acknowledged } = setUp();
    raise();
    wait(phase);
    flip(...bounce(20), 30, 100);
    expect(acknowledged()).toBe(true);
  },
);

test('spikes of noise are no press', () => {
  const { raise, flip, acknowledged } = setUp();
  raise();
  for (let gap = 30; gap < 50; gap++) flip(19, gap);
  expect(acknowledged()).toBe(false);
});

test('one press acknowledges once, however long it lasts and bounces', () => {
  const { raise, flip, state, send } = setUp();
  raise('hidden', 10);
  raise('top', 90);
  flip(...bounce(10), 100);
  expect(state(17)).toMatchObject({ alert: 'top', acknowledged: true });
  send('17/alert/top', '');
  flip(12, 500, 12, 15, 12, 15, 500);
  expect(state(17)).toMatchObject({ alert: 'hidden', acknowledged: undefined });
  flip(50, 50);
  expect(state(17)).toMatchObject({ alert: 'hidden', acknowledged: true });
});

test('a button that is stuck silences nothing, and works again once it is free', () => {
  const { raise, send, wait, flip, acknowledged } = setUp();
  raise();
  send('17/alert/leak', '');
  wait(100);
  flip(1000);
  raise();
  wait(60_000);
  expect(acknowledged()).toBe(false);
  flip(100, 50);
  expect(acknowledged()).toBe(true);
});

test('it costs no reading and no timer while there is nothing to acknowledge', () => {
  const { raise, wait, flip, contact } = setUp();
  wait(1000);
  expect([contact.reads, vi.getTimerCount()]).toEqual([0, 0]);
  raise();
  flip(50, 50);
  const { reads } = contact;
  wait(1000);
  expect([contact.reads, vi.getTimerCount()]).toEqual([reads, 0]);
});

test('it acknowledges on an LED that cannot be written', () => {
  const { raise, broken, wait, flip, agent } = setUp();
  raise();
  broken.add(17);
  wait(1000);
  flip(50, 50);
  expect(agent.attention).toBe(false);
});

test('a pin that cannot be read is a fault, which is logged once and ends when it can', () => {
  const { agent, raise, wait, flip, contact, lines, acknowledged } = setUp();
  raise();
  contact.fault = 'the chip is gone';
  wait(10_000);
  expect([agent.faults, contact.open]).toEqual([['cannot read the acknowledge button: the chip is gone'], 0]);
  contact.fault = undefined;
  wait(1100);
  flip(50);
  expect([agent.faults, acknowledged()]).toEqual([[], true]);
  expect(lines).toEqual([
    expect.stringContaining('the chip is gone'),
    expect.stringContaining('works again'),
  ]);
});

test('once stopped, it has let go of the pin', () => {
  const { button, raise, contact } = setUp();
  button.stop();
  raise();
  expect(contact).toMatchObject({ open: 0, reads: 0 });
});

test.each(['low', 'high'])("the simulator's button can be pressed, with the level %s", (level) => {
  const { agent, raise, wait, acknowledged } = setUp({ level, hardware: {} });
  agent.hardware.press();
  wait(1000);
  raise();
  expect(acknowledged()).toBe(false);
  agent.hardware.press();
  wait(50);
  expect(acknowledged()).toBe(true);
});

test.each([
  ['leds: [{ pin: 4 }, { pin: 27 }]', 27, 'acknowledge.pin: GPIO 27 belongs to leds[1]'],
  ['leds: { rgb: { pins: { red: 4, green: 27, blue: 5 } } }', 27, 'GPIO 27 belongs to leds[0]'],
  ['leds: { lamp: { chip: mcp23017, pin: 7 } }', 7, 'accepted'],
  ['', 'GPIO27', 'accepted'],
  ['', 40, 'acknowledge.pin: the board has no GPIO 40'],
  ['', 'red', 'acknowledge.pin must be a BCM GPIO number'],
])('beside %j, the pin %s gives %j', async (yaml, pin, message) => {
  expect(await mistake(`${yaml}\nacknowledge: { pin: ${pin} }`)).toContain(message);
});

test.each([
  ['{ type: blinkt }', 23],
  ['{ type: ws2812, count: 8 }', 10],
])('the pin of the strip %s is refused', async (strip, pin) => {
  const settings = await load(`strips: { bar: ${strip} }\nacknowledge: { pin: ${pin} }`);
  expect(() => createAgent(settings, simulator('', settings.strips))).toThrow(
    new RegExp(`acknowledge.pin: GPIO ${pin} .*bar`),
  );
});

test('no command can claim its pin', async () => {
  const agent = createAgent(await load('acknowledge: { pin: 27 }'), simulator(''));
  const claim = (led) => () => agent.apply({ kind: 'show', led, show: { mode: 'on' } });
  expect(claim(27)).toThrow('GPIO 27 is not free to claim');
  expect(claim(17)).not.toThrow();
});
