import type { LedView, View } from './wire.ts';

/** What the parts of the page show. */
export interface Scene extends View {
  readonly selected: LedView | undefined;
}

/** What the parts of the page can do. */
export interface Actions {
  /** Sends a command to a topic below the base, and resolves to whether it was carried out. */
  send(topic: string, payload: string | object): Promise<boolean>;
  /** Presses the simulated acknowledge button. */
  press(): void;
  select(ref: string): void;
}

export interface Part {
  update(scene: Scene): void;
}
