import { hostname } from 'node:os';
import { describe, expect, test } from 'vitest';
import { connectClient } from '../support/client.ts';
import { install } from '../support/embled.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { until } from '../support/process.ts';
import { canRun, count, rig } from './rig.ts';

describe.runIf(canRun)('fleets', () => {
  async function start(...fleet) {
    const { url } = await startMosquitto();
    const client = await connectClient(url);
    const members = [];
    for (const settings of fleet) {
      const member = await rig(url, settings);
      members.push({ ...member, agent: await member.embled.run() });
    }
    return { client, members };
  }
  const inGroup = (base_topic, leds) => ({ mqtt: { base_topic, groups: ['embled/all'] }, leds });

  test('a group command reaches those that have the LED, and the others keep quiet', async () => {
    const { client, members } = await start(
      inGroup('embled/{hostname}', [
        { name: 'hall', pin: 17 },
        { name: 'desk', pin: 22 },
      ]),
      inGroup('embled/second', [{ name: 'hall', pin: 27 }]),
    );
    const results = (base) => client.all(`embled/${base}/result`).map(({ id, ok }) => [id, ok]);
    for (const id of ['desk', 'hall']) await client.publish(`embled/all/${id}/mode`, { mode: 'on', id });
    await expect
      .poll(() => results(hostname()))
      .toEqual([
        ['desk', true],
        ['hall', true],
      ]);
    await expect.poll(() => results('second')).toEqual([['hall', true]]);
    expect([members[0].pi.writes(17), members[1].pi.writes(27)]).toEqual([
      [0, 1],
      [0, 1],
    ]);
    expect(members[1].agent.output).not.toContain('refused');
  });

  test('sync puts machines that were told at different times on one beat', async () => {
    const { client, members } = await start(inGroup('embled/a'), inGroup('embled/b'));
    const edges = ({ pi }) =>
      pi
        .events()
        .filter(({ what }) => what === 'write')
        .slice(2);
    const blink = { durations_ms: [150, 150], sync: true };
    await client.publish('embled/a/17/mode', blink);
    // Told just as the first goes dark, the second would blink against it without sync.
    await until(() => edges(members[0]).at(-1)?.value === 0);
    await client.publish('embled/b/17/mode', blink);

    // An edge can only be late, so on a busy machine some are apart; with no common beat all would be.
    const together = (edge) =>
      edges(members[0]).some(({ ms, value }) => value === edge.value && Math.abs(ms - edge.ms) < 10);
    await expect.poll(() => edges(members[1]).filter(together).length).toBeGreaterThanOrEqual(4);
  });

  test('two agents on one base topic each say so, once, and the survivor stays online', async () => {
    const { client, members } = await start({ id: 'a', name: 'first' }, { id: 'b', name: 'second' });
    const [first, second] = members.map(({ agent }) => agent);
    await first.says(/error another agent, "second", uses the base topic embled too/);
    await second.says(/error another agent, "first", uses the base topic embled too/);
    await second.stop();
    await expect.poll(() => client.all('embled/status').slice(-2)).toEqual(['offline', 'online']);
    expect([first, second].map((agent) => count(agent, 'another agent'))).toEqual([1, 1]);
  });

  test('two agents with one client id each say so', async () => {
    const { members } = await start(
      ...['a', 'b'].map((base_topic) => ({ mqtt: { base_topic, client_id: 'same' } })),
    );
    for (const { agent } of members) {
      await expect
        .poll(() => agent.output, { timeout: 25_000 })
        .toMatch(/another agent seems to use the client id "same"/);
    }
  });

  test('an agent keeps its id through a restart, and does not take its former self for a twin', async () => {
    const { url } = await startMosquitto();
    const client = await connectClient(url);
    const embled = await install({ mqtt: { url } });
    const first = await embled.run();
    // Frozen, it cannot acknowledge its own info, which the broker then keeps for its next run.
    first.child.kill('SIGSTOP');
    await client.publish('embled/info', await until(() => client.last('embled/info')));
    await first.stop('SIGKILL');
    const second = await embled.run();
    await client.ask('embled/17/mode', { mode: 'on', id: 1 });

    const distinct = (field) => new Set(client.all('embled/info').map((info) => info[field])).size;
    expect(['id', 'client_id', 'instance'].map(distinct)).toEqual([1, 1, 2]);
    expect(second.output).not.toContain('another agent');
  });
});
