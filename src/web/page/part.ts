import type { LedView, View } from './wire.ts';

/** What the parts of the page show. */
export interface Scene extends View {
  /** False while the rest is only what was last heard. */
  readonly live: boolean;
  readonly selected: LedView | undefined;
}

/** What the parts of the page can do. */
export interface Actions {
  /** Sends a command to a topic below the base, and resolves to whether it was carried out. */
  send(topic: string, payload: string | object): Promise<boolean>;
  select(ref: string): void;
  /** Asks for a `paint`. */
  repaint(): void;
}

export interface Part {
  update(scene: Scene): void;
  /** Draws a moment of the agent's time. Returns whether it needs the next frame too. */
  paint?(now: number, still: boolean): boolean;
}
