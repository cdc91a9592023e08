import { startMosquitto } from '../support/mosquitto.js';
import { hear } from '../support/net.js';
import { cpuMs } from '../support/proc.js';
import { atMost, format } from '../support/report.js';
import { pixelLeds, startSimulated } from '../support/simulated.js';
import { each, interleave, median } from '../support/stats.js';
import { sleep } from '../support/time.js';

const ALERTS = 24;
const microseconds = format(0, 'µs');

/**
 * The processor time of a followed message, with few sources and with many.
 * @type {import('../support/report.js').Measure}
 */
export async function sources(stage, quick) {
  const { port } = await startMosquitto(stage);
  return [...(await messages(stage, port, quick)), ...(await board(stage, port, quick))];
}

/** Each message is read by 24 alerts. Half of the sources are active, and one message in ten changes its source's state. */
async function messages(stage, port, quick) {
  const start = async (count) => {
    const when = (above) => ({ topic: `s${count}/+`, path: 'value', above, silent_ms: '1h' });
    const alerts = Array.from({ length: ALERTS }, (_, index) => ({
      name: `a${index}`,
      when: when(10 + index),
    }));
    return {
      count,
      sent: 0,
      ...(await startSimulated(stage, port, `sources${count}`, { leds: [{ pin: 17 }], alerts })),
    };
  };
  const agents = { few: await start(10), many: await start(1000) };
  const batch = 5000;
  async function turn(agent) {
    const before = cpuMs(agent.pid);
    for (const end = agent.sent + batch; agent.sent < end; agent.sent++) {
      const [source, round] = [agent.sent % agent.count, Math.floor(agent.sent / agent.count)];
      const isHigh = source % 10 === 0 ? round % 2 : source % 2;
      agent.client.publish(
        `s${agent.count}/${source}`,
        JSON.stringify({ value: (isHigh ? 90 : 0) + (round % 7) }),
      );
    }
    await agent.ask('17/mode', { mode: 'off' });
    return (1000 * (cpuMs(agent.pid) - before)) / batch;
  }
  await interleave(agents, 2, turn);
  const { few, many } = each(await interleave(agents, quick ? 3 : 9, turn), median);
  return [
    {
      measure: `A message that ${ALERTS} alerts follow, with 10 and 1,000 sources: processor time`,
      figures: { embled: `${microseconds(few)}, ${microseconds(many)}` },
      ...atMost(2, 'that with 10', many / few),
    },
  ];
}

/** A pixel for each machine. Each change waits for its LED's state, and the next comes 5 ms later. */
async function board(stage, port, quick) {
  const start = async (count) => {
    const machines = `fleet${count}`;
    const onItsLed = { indicator: true, leds: '{source}', mode: 'on' };
    const alerts = [
      { name: 'up', ...onItsLed, color: 'green', when: { topic: `${machines}/+/status`, is: 'online' } },
      { name: 'stale', ...onItsLed, color: 'red', when: { topic: `${machines}/+/info`, silent_ms: '1h' } },
    ];
    const agent = await startSimulated(stage, port, `board${count}`, { ...pixelLeds(count), alerts });
    for (let index = 0; index < count; index++) {
      agent.client.publish(`${machines}/m${index}/status`, 'online', { retain: true });
      agent.client.publish(`${machines}/m${index}/info`, '{}', { retain: true });
    }
    await agent.ask('m0/mode', { mode: 'off' });
    await agent.client.subscribeAsync(`board${count}/+/state`);
    const player = { ...agent, count, machines, changes: 0, states: 0 };
    agent.client.on(
      'message',
      (topic, _, { retain }) => /\/m\d+\/state$/.test(topic) && !retain && player.states++,
    );
    return player;
  };
  const agents = { few: await start(10), many: await start(300) };
  const batch = 300;
  async function turn(agent) {
    const before = cpuMs(agent.pid);
    for (const end = agent.changes + batch; agent.changes < end; agent.changes++) {
      const name = `m${Math.floor(agent.changes / 2) % agent.count}`;
      const shown = hear(
        agent.client,
        `the state of ${name}`,
        (topic, _, old) => !old && topic.endsWith(`/${name}/state`),
      );
      agent.client.publish(`${agent.machines}/${name}/status`, agent.changes % 2 ? 'online' : 'offline', {
        retain: true,
      });
      await shown;
      await sleep(5);
    }
    return (1000 * (cpuMs(agent.pid) - before)) / batch;
  }
  await interleave(agents, quick ? 1 : 3, turn);
  const { few, many } = each(await interleave(agents, quick ? 2 : 7, turn), median);
  const statesEach = agents.many.states / agents.many.changes;
  return [
    {
      measure: 'A change of one machine on a board of 10 and of 300: processor time',
      figures: { embled: `${microseconds(few)}, ${microseconds(many)}` },
      ...atMost(2, 'that with 10', many / few),
    },
    {
      measure: 'LEDs whose state such a change publishes',
      figures: { embled: format(2)(statesEach) },
      target: 'one',
      met: statesEach === 1,
    },
  ];
}
