/** Cases in which two rules meet. The model test reaches them only once in some hundred runs. */
import { describe, expect, test, vi } from 'vitest';
import { alerts as alertsSetting } from '../../src/config/alerts.ts';
import { read } from '../../src/parse/values.ts';
import { fakeMachine, led, MINUTE, SECOND } from '../store/machine.ts';
import { following } from './rig.ts';

vi.mock('../../src/store/file.ts', { spy: true });
vi.mock('../../src/store/moment.ts', { spy: true });

describe('silence beside until', () => {
  const stuffy = { when: { topic: 't', above: 1000, silent_ms: '1min' }, until: { below: 900 } };

  test('a sensor whose last message ended the cause raises the alarm when it falls silent', () => {
    const { hear, after } = following(stuffy);
    expect([hear(1100), hear(800), after(MINUTE - 1), after(1)]).toEqual([true, false, false, true]);
  });

  test('a silence that until has ended stays ended', () => {
    const { hear, after } = following({ ...stuffy, until: { topic: 'reset' } });
    expect([after(MINUTE), hear('now', 'reset'), after(10 * MINUTE)]).toEqual([true, false, false]);
  });

  test('until does not keep a source from starting that was normal when it came', () => {
    const { replayed, after } = following({
      when: [
        { topic: 't', path: 'co2', above: 1000, silent_ms: '1min' },
        { path: 'room', is: 'used' },
      ],
      until: { below: 900 },
    });
    expect([after(MINUTE), replayed({ co2: 800, room: 'used' })]).toEqual([false, true]);
  });
});

describe('the source with no name', () => {
  const late = { when: { topic: 'backup/+', silent_ms: '1min' } };

  test('is over when a source that was withdrawn while latched is heard again', () => {
    const { hear, after, withdraw, send, sources } = following({ ...late, latch: true });
    hear('done', 'backup/nas');
    after(MINUTE);
    withdraw('backup/nas');
    expect(sources()).toEqual({ '': 'active', nas: 'latched' });
    hear('done', 'backup/nas');
    send('alert/a', 'ACK');
    expect(sources()).toEqual({});
  });

  test('goes on with the silence of the last source, also if that was only replayed', () => {
    const { replayed, after, withdraw } = following(late);
    after(MINUTE);
    expect([replayed('done', 'backup/nas'), after(MINUTE / 2), withdraw('backup/nas')]).not.toContain(true);
    expect(after(MINUTE / 2)).toBe(true);
  });
});

test.each([
  ['alert/a', 'ACK'],
  ['alert/a', 'OFF'],
  ['alert', 'OFF'],
])('%s %s ends a latched source that has no LED', (topic, word) => {
  const { hear, send, sources } = following({
    leds: '{source}',
    latch: true,
    when: { topic: 'z/+', is: 'wet' },
  });
  hear('wet', 'z/attic');
  hear('dry', 'z/attic');
  expect(sources()).toEqual({ attic: 'latched' });
  send(topic, word);
  expect(sources()).toEqual({});
});

test('a source that became active while the agent was stopped shows anew, above its equals', async () => {
  const door = { name: 'door', when: { topic: 'door/+', is: 'open', for_ms: '1min' } };
  const options = {
    leds: [led('hall', 17)],
    alerts: read(alertsSetting, [door, { name: 'post' }], 'alerts'),
  };
  const machine = fakeMachine();
  const run = machine.launch(options);
  run.hear('open', 'door/front');
  await machine.pass(MINUTE + SECOND);
  run.send('alert/post', 'ON');
  run.hear('open', 'door/back');
  expect(run.state('hall').alerts).toEqual(['post', 'door']);
  await run.stop();
  machine.kill(2 * MINUTE);
  expect(machine.launch(options).state('hall').alerts).toEqual(['door', 'post']);
});
