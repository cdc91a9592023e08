import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Inbox } from '../../src/mqtt/incoming/inbox.ts';
import { connectClient } from '../support/client.ts';
import { MOSQUITTO, startMosquitto } from '../support/mosquitto.ts';
import { until } from '../support/process.ts';
import { scratch } from '../support/scratch.ts';
import { agentWith, onMosquitto } from './rig.ts';

const retain = true;
const isOn = (packet, end) => packet.cmd === 'publish' && packet.topic.endsWith(end);
const subscribesTo = (packet, filter) => packet.subscriptions?.some(({ topic }) => topic === filter);

/** Lets a test skip ahead, while the sockets go on working in real time. */
function useSkippableClock() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'], shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
}

describe.runIf(MOSQUITTO)('a replay that comes late', () => {
  // The agent waits as long as it does by default.
  const setUp = (settings) =>
    onMosquitto({ meddle: true, mqtt: { retained_wait_ms: undefined }, ...settings });

  test.each([0, 100, 500, 2000])('by %i ms is neither withdrawn nor carried out again', async (lateMs) => {
    const { meddler, client, agent, outages, settled } = await setUp();
    await agent.start();
    await client.publish('embled/hall/mode', 'on', { retain });
    await client.publish('embled/hall/mode', 'off');
    await client.publish('embled/hall/alert/door', 'blink_slow', { retain });
    await settled();
    let replays = 0;
    meddler.replayDelay = (packet) => (isOn(packet, 'mode') || isOn(packet, 'door') ? lateMs : 0);
    meddler.onLate = () => replays++;
    await outages['the agent restarts']();
    await until(() => replays === (lateMs ? 2 : 0));
    await settled();
    expect(agent.state()).toMatchObject({ base: 'off', alert: 'door' });
    expect(agent.lines('withdrawn')).toEqual([]);
  });

  test('is no live command at the first start, nor after it was in the queue', async () => {
    const { meddler, client, agent, outages, settled } = await setUp();
    await client.publish('embled/hall/mode', 'toggle', { retain });
    meddler.replayDelay = () => 200;
    await agent.start();
    expect(agent.lines('is an event, not a state')).toHaveLength(1);
    expect(agent.lines('sends no retained message')).toEqual([]);

    let hasCome = false;
    meddler.replayDelay = (packet) => (isOn(packet, '17/mode') ? 200 : 0);
    meddler.onLate = () => (hasCome = true);
    await outages['the agent restarts'](() => client.publish('embled/17/mode', 'toggle', { retain }));
    await until(() => hasCome);
    await settled();
    expect(agent.state().mode).toBe('on');
  });

  test('may be the former info, by which the agent knows that the broker has kept its data', async () => {
    const { meddler, client, agent, outages, settled } = await setUp({ mqtt: { retained_wait_ms: 300 } });
    await agent.start();
    await client.publish('embled/hall/alert/door', 'on', { retain });
    await settled();
    meddler.replayDelay = () => 100;
    const order = [];
    meddler.onLate = (packet) => isOn(packet, 'info') && order.push('former');
    meddler.toBroker = (packet) => void (isOn(packet, 'info') && order.push('marker'));
    await outages['the link drops'](() => client.publish('embled/hall/alert/door', '', { retain, qos: 0 }));
    expect(order[0]).toBe('former');
    expect(agent.state().alerts).toEqual([]);
  });

  test('holds up live commands, but loses none and keeps their order', async () => {
    const { meddler, client, agent, outages, settled } = await setUp({ mqtt: { retained_wait_ms: 60_000 } });
    await agent.start();
    await client.publish('embled/hall/mode', 'on', { retain });
    await client.publish('embled/hall/mode', 'off');
    await client.publish('embled/hall/alert/slow', 'on', { retain });
    await settled();
    meddler.toAgent = (packet) =>
      isOn(packet, 'slow') && String(packet.payload) === 'on' ? 'drop' : undefined;
    const added = vi.spyOn(Inbox.prototype, 'add');
    onTestFinished(() => added.mockRestore());
    const back = outages['the agent restarts']();
    await until(() => added.mock.contexts.at(-1)?.step === 'awaiting stragglers');
    await client.publish('embled/hall/mode', 'on', { retain });
    await client.publish('embled/hall/alert/door', 'blink_slow');
    await client.publish('embled/hall/alert/door', { clear: true }, { retain });
    await client.publish('embled/hall/alert/slow', 'blink_fast', { retain });
    await back;
    expect(agent.state()).toMatchObject({ base: 'on', alerts: ['slow'] });
  });

  test('over MQTT 3.1.1 is known by its flag, however late', async () => {
    const { meddler, client, agent, settled } = await setUp({ mqtt: { protocol: '3.1.1' } });
    await client.publish('embled/hall/mode', 'toggle', { retain });
    await client.publish('embled/hall/alert/door', 'on', { retain });
    meddler.replayDelay = (packet) => (isOn(packet, 'mode') || isOn(packet, 'door') ? 300 : 0);
    await agent.start();
    await agent.shows('on');
    await settled();
    expect(agent.state().base).toBe('off');
  });

  test('is not waited for if its withdrawal was queued, or the broker has lost its data', async () => {
    const { broker, client, agent, outages, settled } = await setUp({ mqtt: { retained_wait_ms: 60_000 } });
    await agent.start();
    for (const name of ['door', 'smoke']) await client.publish(`embled/hall/alert/${name}`, 'on', { retain });
    await settled();
    await outages['the agent restarts'](() => client.publish('embled/hall/alert/door', '', { retain }));
    await broker.stop('SIGKILL');
    await agent.afterwards(broker.start);
    expect(agent.state().alerts).toEqual(['smoke']);
  });
});

describe.runIf(MOSQUITTO)('a connection that drops', () => {
  test('twice at the subscription to a followed topic is no refusal: the agent soon asks again', async () => {
    useSkippableClock();
    const alerts = [{ name: 'door', when: { topic: 'sensors/door', is: 'open' } }];
    const { meddler, client, agent } = await onMosquitto({ meddle: true, alerts });
    let resets = 0;
    meddler.toBroker = (packet) =>
      subscribesTo(packet, 'sensors/door') && resets++ < 2 ? 'reset' : undefined;
    await client.publish('sensors/door', 'open', { retain });
    await agent.start();
    vi.advanceTimersByTime(5000);
    await expect.poll(() => agent.state().alert).toBe('door');
    expect(agent.lines('ACL|lost mqtt')).toEqual([]);
  });

  test('before the acknowledgement of a toggle does not toggle twice', async () => {
    const { meddler, proxy, client, agent, settled } = await onMosquitto({ meddle: true });
    await agent.start();
    await settled();
    meddler.toBroker = ({ cmd }) => (cmd === 'puback' ? 'drop' : undefined);
    await client.publish('embled/hall/mode', 'toggle');
    await agent.shows('on');
    let hasComeAgain = false;
    meddler.toAgent = (packet) => {
      hasComeAgain ||= isOn(packet, 'mode') && packet.dup;
    };
    meddler.toBroker = ({ cmd }) => (cmd === 'puback' && !hasComeAgain ? 'drop' : undefined);
    await agent.afterwards(proxy.cut);
    expect([hasComeAgain, agent.state().mode]).toEqual([true, 'on']);
  });

  test('in its handshake loses no queued command, and leaves no replay to pass for one', async () => {
    const { meddler, client, agent, outages, settled } = await onMosquitto({ meddle: true });
    await agent.start();
    await client.publish('embled/hall/mode', 'on', { retain });
    await client.publish('embled/hall/mode', 'off');
    await settled();
    let resets = 0;
    await outages['the agent restarts'](async () => {
      await client.publish('embled/hall/alert/door', 'blink_slow');
      meddler.toAgent = (packet) => (isOn(packet, 'mode') && resets++ === 0 ? 'reset' : undefined);
    });
    // It came as a replay, from the queue, and as a replay again.
    expect(resets).toBe(3);
    expect(agent.state()).toMatchObject({ base: 'off', alert: 'door' });
  });
});

describe.runIf(MOSQUITTO)('a connection', () => {
  test('that is stopping leaves a command with the broker, for the next', async () => {
    const { meddler, client, agent, outages } = await onMosquitto({ meddle: true });
    await agent.start();
    let hasCome = false;
    meddler.toAgent = (packet) => {
      hasCome ||= isOn(packet, 'mode');
    };
    // With no answer to its farewell, the agent stays connected for a moment.
    meddler.toBroker = (packet) => {
      if (!isOn(packet, 'status')) return undefined;
      client.publish('embled/hall/mode', 'on');
      return 'drop';
    };
    await outages['the agent restarts'](async () => {
      meddler.toBroker = undefined;
      await until(() => hasCome);
    });
    expect(agent.state().mode).toBe('on');
  });

  test("pings where its handshake has nothing else to say, or Nagle's algorithm would hold up the broker", async () => {
    const { meddler, agent } = await onMosquitto({ meddle: true, mqtt: { keepalive_s: 3600 } });
    let pings = 0;
    meddler.toBroker = ({ cmd }) => {
      if (cmd === 'pingreq') pings++;
    };
    // The marker is acknowledged, but its echo does not come, as if it waited for TCP.
    meddler.toAgent = (packet) => (isOn(packet, 'info') ? 'drop' : undefined);
    await agent.launch();
    await expect.poll(() => pings).toBeGreaterThan(0);
  });

  test('is not online while an ACL grants the subscription and delivers nothing', async () => {
    useSkippableClock();
    const acl = join(scratch(), 'acl');
    writeFileSync(acl, 'topic write embled/#\nuser viewer\ntopic read #\n');
    const broker = await startMosquitto({ lines: ['allow_anonymous true', `acl_file ${acl}`] });
    const client = await connectClient(broker.url, { username: 'viewer' });
    const agent = await agentWith({ mqtt: { url: broker.url } });
    await agent.launch();
    await until(() => client.last('embled/info'));
    vi.advanceTimersByTime(5000);
    await until(() => agent.lines('did not deliver our own message on embled/info: its ACL').length);
    await expect.poll(() => client.last('embled/status')).toBe('offline');
    expect(client.all('embled/status')).not.toContain('online');
  });

  test('keeps the order of a queue that the broker is slow to send', async () => {
    const { meddler, client, agent, outages } = await onMosquitto({ meddle: true });
    await agent.start();
    await outages['the agent restarts'](async () => {
      await client.publish('embled/hall/mode', 'blink_slow');
      await client.publish('embled/hall/mode', 'on', { retain });
      // The queue comes only with the answer to the agent's first request.
      const held = [];
      meddler.toAgent = (packet) => {
        if (isOn(packet, 'mode')) return held.push(packet) && 'drop';
        if (!packet.cmd.endsWith('suback')) return undefined;
        meddler.toAgent = undefined;
        for (const each of held) meddler.tellAgent(each);
        return undefined;
      };
    });
    expect(agent.state().mode).toBe('on');
  });

  test('undoes a last will that comes late', async () => {
    const { client, agent } = await onMosquitto();
    await agent.start();
    await client.publish('embled/status', 'offline', { retain });
    await expect.poll(() => client.all('embled/status')).toEqual(['online', 'offline', 'online']);
  });
});
