/** What a connection tells of the topics that are followed. This is all that `mqtt/` knows of conditions. */

/** One thing that became known about a followed topic. Times are on the agent's clock. */
export type News = { readonly topic: string } & (
  | {
      /** It was published just now. */
      readonly kind: 'live';
      readonly payload: Buffer;
      /** Whether its sender had it retained. MQTT 3.1.1 does not tell. */
      readonly retain?: boolean;
    }
  | {
      /** It was retained during an outage. It counts as of `at`, when the agent last heard the broker. */
      readonly kind: 'changed';
      readonly payload: Buffer;
      readonly at: number;
    }
  | {
      /** The broker replays a retained message that has counted before. */
      readonly kind: 'repeated';
      readonly payload: Buffer;
    }
  | {
      /** The broker replays a retained message, and nothing tells whether it has counted before. */
      readonly kind: 'replayed';
      readonly payload: Buffer;
    }
  /** Someone withdrew its retained message during an outage. */
  | { readonly kind: 'withdrawn' }
  /** Its retained message is gone though nobody withdrew it: it expired, or the broker lost its data. */
  | { readonly kind: 'lost' }
);

/** A topic filter that is followed. */
export interface Followed {
  readonly filter: string;
  /** What is lost if the broker refuses the subscription, for the log. */
  readonly feature: string;
  hear(news: News): void;
  /** The broker has granted the subscription or, as the sentence `refusal` says, has not. */
  subscribed(refusal?: string): void;
}
