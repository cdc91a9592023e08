import { Follower } from '../../src/conditions/follower.ts';
import { alertsPayload } from '../../src/protocol/alerts-payload.ts';
import { matchOf } from '../../src/util/filters.ts';
import { rig } from '../agent/rig.ts';
import { recordingLog } from '../support/recording-log.ts';

const bytesOf = (payload) =>
  Buffer.from(typeof payload === 'string' || Buffer.isBuffer(payload) ? payload : JSON.stringify(payload));

/** An agent on a fake clock that follows topics. One alert, given without a name, is called `a`. */
export function following(alerts, { leds = [{ pin: 17 }], ...options } = {}) {
  const tools = rig({
    leds,
    alerts: Array.isArray(alerts) ? alerts : [{ name: 'a', ...alerts }],
    ...options,
  });
  const { agent, wait } = tools;
  const log = recordingLog();
  const follower = new Follower(agent.options.alerts, agent, log);
  follower.start();
  follower.setOnline(true);

  const told = (name = 'a') => alertsPayload(agent, follower).find((each) => each.name === name);
  const raised = () => agent.leds.all.some(({ layers }) => layers.find('a'));
  /** Each of these returns whether the LEDs then have the alert `a`. */
  function tell(news) {
    for (const each of follower.followed) if (matchOf(each.filter, news.topic) !== undefined) each.hear(news);
    return raised();
  }
  const message =
    (kind, more) =>
    (payload, topic = 't', rest) =>
      tell({ kind, topic, payload: bytesOf(payload), ...more, ...rest });
  return {
    ...tools,
    follower,
    log,
    told,
    raised,
    /** Such as `{ cellar: 'active' }`. */
    sources: (name) => Object.fromEntries(told(name).when.sources.map(({ name, state }) => [name, state])),
    hear: message('live', { retain: false }),
    /** As MQTT 3.1.1 passes a message on, with no word of whether it was retained. */
    hearOld: message('live'),
    changed: (payload, topic, at) => message('changed', { at })(payload, topic),
    repeated: message('repeated'),
    replayed: message('replayed'),
    withdraw: (topic = 't') => message('live', { retain: true })('', topic),
    withdrawn: (topic = 't') => tell({ kind: 'withdrawn', topic }),
    lost: (topic = 't') => tell({ kind: 'lost', topic }),
    after: (ms) => wait(ms) && raised(),
  };
}
