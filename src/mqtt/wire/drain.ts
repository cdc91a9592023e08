import type { MqttClient, OnMessageCallback } from 'mqtt';

/** Messages that a broker sends unasked, and whose end MQTT does not mark. */
interface Flow {
  /** Their retain flag, if they all have the same. */
  readonly retain?: boolean;
  /** It has ended when this many round trips in a row bring none. */
  readonly quietTrips: number;
  /** A flood must not keep a client waiting for ever. */
  readonly mostTrips: number;
}

/** What was queued for an absent client: on Mosquitto up to 1,000 messages, 20 at a time. */
export const QUEUE: Flow = { quietTrips: 1, mostTrips: 50 };

/**
 * aedes sends one in every second turn of its event loop, and can answer a round trip in each. So trips are
 * a clock that slows down with the broker, which no timer is.
 */
export const RETAINED: Flow = { retain: true, quietTrips: 3, mostTrips: 1000 };

/** Makes round trips until the flow has ended, or what was waited for has come. */
export async function drain(
  client: MqttClient,
  flow: Flow,
  roundTrip: () => Promise<unknown>,
  done = (): boolean => false,
): Promise<void> {
  let quiet = 0;
  const listen: OnMessageCallback = (_topic, _payload, { retain }) => {
    // The trip that is under way does not count.
    if (retain === (flow.retain ?? retain)) quiet = -1;
  };
  client.on('message', listen);
  for (let trips = 0; quiet < flow.quietTrips && trips < flow.mostTrips && !done(); trips++, quiet++)
    await roundTrip();
  client.removeListener('message', listen);
}
