/**
 * What declared alerts must show, worked out in the plainest way. It shares no code with the agent.
 * It reads alerts as a user writes them, keeps no timer and no index, and judges every source at every step.
 */

export const OFFLINE_AFTER_MS = 10_000;
/** How long the mode `brief` plays. No other ends by itself. */
export const BRIEF_MS = 4000;
/** All times are whole seconds, so nothing happens between two ticks. */
const TICK_MS = 1000;

/** The cause is there, and has been for long enough. */
const HOLDING = ['active', 'acknowledged', 'dismissed', 'ended'];
const SHOWING = ['active', 'acknowledged', 'latched'];

/** In place of a topic, for the source that a test of silence has while it has no other. */
const AWAITED = Symbol('awaited');

const lists = (values, value) => [values].flat().includes(value);
const isNews = ({ kind }) => kind === 'live' || kind === 'changed';

/** What the wildcard of a filter matches in a topic: '' if it has none, and undefined for another topic. */
export function wildcardIn(filter, topic) {
  if (!filter.endsWith('+')) return filter === topic ? '' : undefined;
  return topic.startsWith(filter.slice(0, -1)) ? topic.slice(filter.length - 1) : undefined;
}

/** One test of an alert, and the last value that it has from each sender. */
class Test {
  readings = new Map();

  edit(written, first, indicator) {
    const { topic, per, path } = first;
    this.asked = written.topic ? written : { topic, per, path, ...written };
    this.indicator = indicator;
    this.asksForValue = ['is', 'is_not', 'above', 'below'].some((key) => key in written);
    this.concernsAll = !this.asked.per && !this.asked.topic.endsWith('+');
    for (const reading of this.readings.values()) reading.passes = this.passes(reading.value, reading.passes);
    return this;
  }

  isLost(value) {
    return lists([null, 'unavailable'], value) && !lists(this.asked.is, value);
  }

  /** In doubt an alarm stays as it was, and an indicator goes out. */
  passes(value, passedBefore = false) {
    const { is, is_not, above = -Infinity, below = Infinity } = this.asked;
    if (this.isLost(value))
      return !this.indicator && (passedBefore || is_not !== undefined || !this.asksForValue);
    if (!this.asksForValue) return true;
    if (is !== undefined) return lists(is, value);
    return is_not === undefined ? value > above && value < below : value !== is_not;
  }

  /** Takes a message. Returns the sender's name and its value, unless the message says nothing new to this test. */
  read({ kind, topic, message }) {
    const { per, path } = this.asked;
    const matched = wildcardIn(this.asked.topic, topic);
    const value = path ? message[path] : JSON.stringify(message);
    if (matched === undefined || value === undefined || (per && !message[per])) return undefined;
    const name = per ? message[per] : matched;
    const held = this.readings.get(name);
    if (held && (kind === 'repeated' || (kind === 'replayed' && held.value === value))) return undefined;
    this.readings.set(name, { topic, value, passes: this.passes(value, held?.passes) });
    return { name, value };
  }

  readingFor({ name }) {
    return this.readings.get(this.concernsAll ? '' : name);
  }

  forget(isConcerned) {
    for (const [name, { topic }] of this.readings) if (isConcerned(topic)) this.readings.delete(name);
  }
}

class Alert {
  sources = new Map();
  tests = [];
  byHand = undefined;
  /** When it last showed anew, by the name of the source if each has an LED. */
  turns = new Map();
  lastLifeAt = 0;

  constructor(settings, model) {
    this.model = model;
    this.edit(settings);
  }

  edit(settings) {
    const { name, when, event, until, indicator, ttl_ms, mode } = settings;
    const written = [when ?? event].flat();
    // Its sources outlive a new name, but the commands for it and its place among equals do not.
    if (name !== this.settings?.name) {
      this.byHand = undefined;
      for (const key of this.turns.keys()) this.turns.set(key, this.model.turn);
    }
    // What was raised with no end is stored without its renewals.
    if (this.byHand && !this.byHand.ttl_ms && this.lifetimeMs === Infinity)
      this.byHand.renewedAt = this.byHand.since;
    this.playsOnce = mode === 'brief';
    this.lifetimeMs = this.playsOnce ? BRIEF_MS : (ttl_ms ?? Infinity);
    if (this.lifetimeMs === Infinity)
      for (const source of this.inState(['ended'])) this.activate(source, source.since);
    this.settings = settings;
    this.tests = written.map((each, index) =>
      (this.tests[index] ?? new Test()).edit(each, written[0], indicator),
    );
    [this.first, ...this.further] = this.tests;
    this.until = until && (this.until ?? new Test()).edit(until, written[0], indicator);
    this.forMs = written[0].for_ms ?? 0;
    this.silentMs = written[0].silent_ms ?? Infinity;
    if (when && until?.below) this.judgeNewLimits();
  }

  /** The value that a source holds may pass `until` now. */
  judgeNewLimits() {
    const { now } = this.model;
    for (const source of this.sources.values()) {
      const reading = this.first.readingFor(source);
      const isOver = typeof reading?.value === 'number' && this.until.passes(reading.value);
      if (isOver && !this.isSilent(source, now) && !this.holds(source, now)) this.endCause(source);
    }
  }

  inState(states) {
    return [...this.sources.values(), this.byHand].filter((source) => states.includes(source?.state));
  }

  source(name, topic, at) {
    const source = this.sources.get(name) ?? { name, state: 'normal' };
    source.topic = topic;
    source.heardAt ??= at;
    this.sources.set(name, source);
    return source;
  }

  concernedBy(test, name) {
    return [...this.sources.values()].filter((source) => test.concernsAll || source.name === name);
  }

  // What the broker tells.

  hear(news) {
    // What changed during an outage counts as of its start.
    const at = news.at ?? this.model.now;
    if (news.kind === 'lost') this.doubt((topic) => topic === news.topic);
    else if (!news.message) this.withdraw(news.topic);
    else if (this.settings.event) this.hearEvent(news, at);
    else this.hearState(news, at);
    this.judge();
  }

  hearEvent(news, at) {
    for (const test of this.further) {
      const found = test.read(news);
      if (!found || !this.settings.indicator || !test.isLost(found.value)) continue;
      for (const source of this.concernedBy(test, found.name)) this.endCause(source);
    }
    if (!isNews(news)) return;
    const found = this.first.read(news);
    const source = found && this.source(found.name, news.topic, at);
    if (found && this.settings.indicator && this.first.isLost(found.value)) this.endCause(source);
    if (found && this.first.passes(found.value) && this.furtherPass(source)) {
      source.startedBy = this.model.occasion;
      this.activate(source, at);
    }
    this.hearUntil(news);
  }

  hearState(news, at) {
    const concerned = this.further.flatMap((test) => {
      const found = test.read(news);
      return found ? this.concernedBy(test, found.name) : [];
    });
    const found = this.first.read(news);
    if (found) {
      const awaited = this.sources.get('');
      if (found.name && awaited) this.forget(awaited);
      const source = this.source(found.name, news.topic, at);
      concerned.push(source);
      if (typeof found.value === 'number') source.level = found.value;
      if (isNews(news) && found.value !== null) source.heardAt = at;
      this.lastLifeAt = Math.max(this.lastLifeAt, source.heardAt);
      if (source.waitsForMessage) this.first.readingFor(source).passes = this.first.passes(found.value);
      if (this.first.passes(found.value) && this.holds(source, at)) source.startedBy = this.model.occasion;
    }
    if (news.kind !== 'repeated') for (const source of concerned) source.waitsForMessage = false;
    concerned.push(...this.hearUntil(news));
    for (let then = at; then < this.model.now; then += TICK_MS) {
      for (const source of concerned) this.judgeSource(source, then);
    }
  }

  /** Returns the sources whose cause it has ended. */
  hearUntil(news) {
    const found = this.until?.read(news);
    if (!found || this.until.isLost(found.value) || !this.until.passes(found.value)) return [];
    const ended = this.concernedBy(this.until, found.name).filter(
      ({ state, startedBy }) => state !== 'normal' && startedBy !== this.model.occasion,
    );
    for (const source of ended) {
      this.endCause(source);
      source.waitsForMessage = true;
    }
    return ended;
  }

  withdraw(topic) {
    for (const test of [...this.tests, this.until]) test?.forget((each) => each === topic);
    if (this.settings.event) return;
    // The one source of a fixed topic is still awaited.
    const isAwaited = this.first.concernsAll && this.silentMs < Infinity;
    for (const source of this.sources.values()) {
      if (source.topic !== topic) continue;
      if (!isAwaited) this.forget(source);
      else if (!this.holds(source, this.model.now)) this.endCause(source);
    }
  }

  forget(source) {
    this.endCause(source);
    source.topic = source.heardAt = undefined;
  }

  /** Nothing says any more what some topics hold. */
  doubt(isInDoubt) {
    if (!this.settings.indicator) return;
    for (const test of [...this.tests, this.until]) test?.forget(isInDoubt);
    if (!this.settings.event) return;
    for (const source of this.sources.values()) if (isInDoubt(source.topic)) this.endCause(source);
  }

  // What follows from the values and the time.

  furtherPass(source) {
    return this.further.every((test) => test.readingFor(source)?.passes);
  }

  isSilent(source, at) {
    return at >= source.heardAt + this.silentMs;
  }

  holds(source, at) {
    const [isSilent, passes] = [this.isSilent(source, at), this.first.readingFor(source)?.passes];
    if (!source.topic || !this.furtherPass(source)) return false;
    if (!this.first.asksForValue) return isSilent;
    return this.settings.indicator ? passes && !isSilent : passes || isSilent;
  }

  isInDoubt(source, at) {
    const hasNoValue = (test) => !test.readingFor(source) || test.isLost(test.readingFor(source).value);
    if (this.first.asksForValue && (this.isSilent(source, at) || hasNoValue(this.first))) return true;
    return this.further.some(hasNoValue);
  }

  judge() {
    const { now } = this.model;
    const hasNoSource = [...this.sources.values()].every(({ topic }) => !topic);
    if (hasNoSource && this.silentMs < Infinity) this.source('', AWAITED, this.lastLifeAt);

    for (const source of this.sources.values()) {
      this.judgeSource(source, now);
      if (!source.topic && source.state === 'normal') this.sources.delete(source.name);
    }
    if (now >= this.byHand?.renewedAt + (this.byHand?.ttl_ms ?? this.lifetimeMs)) this.byHand = undefined;
  }

  judgeSource(source, at) {
    if (this.settings.when) this.judgeCause(source, at);
    if (['active', 'acknowledged'].includes(source.state) && at >= source.since + this.lifetimeMs)
      source.state = this.settings.event ? 'normal' : 'ended';
  }

  judgeCause(source, at) {
    // A silence that begins is a new cause, whatever `until` has ended before.
    if (this.isSilent(source, at) && !source.wasSilent) source.waitsForMessage = false;
    source.wasSilent = this.isSilent(source, at);

    const holds = this.holds(source, at) && !source.waitsForMessage;
    if (holds && source.state === 'latched') this.activate(source, at);
    if (holds && source.state === 'normal') Object.assign(source, { state: 'pending', since: at });
    if (!holds && source.state === 'pending') source.state = 'normal';
    if (source.state === 'pending' && at >= source.since + this.forMs)
      this.activate(source, source.since + this.forMs);
    if (this.until ? this.settings.indicator && this.isInDoubt(source, at) : !holds) this.endCause(source);
  }

  activate(source, since) {
    Object.assign(source, { state: 'active', since });
    this.turns.set(this.settings.leds === '{source}' ? source.name : '', this.model.turn);
  }

  endCause(source) {
    if (source.state === 'latched') return;
    const held = HOLDING.includes(source.state);
    source.state = source.state === 'active' && this.settings.latch ? 'latched' : 'normal';
    if (held && this.inState(HOLDING).every((each) => each === this.byHand)) this.byHand = undefined;
  }

  // Commands.

  raise({ mode = this.settings.mode, ttl_ms }) {
    const { now } = this.model;
    const isRenewal = this.inState(SHOWING).length > 0 && mode === this.mode && !this.playsOnce;
    if (!isRenewal) this.turns.set('', this.model.turn);
    if (!isRenewal || !this.byHand) this.byHand = { state: 'active', since: now };
    Object.assign(this.byHand, {
      renewedAt: now,
      ttl_ms,
      mode: mode === this.settings.mode ? undefined : mode,
    });
  }

  dismiss() {
    this.byHand = undefined;
    for (const source of this.inState(SHOWING))
      source.state = source.state === 'latched' || this.settings.event ? 'normal' : 'dismissed';
  }

  acknowledge(sources, activeBy) {
    for (const source of sources) {
      if (source.state === 'acknowledged' || source.since > activeBy) continue;
      if (source === this.byHand)
        this.byHand = this.playsOnce ? undefined : { ...source, state: 'acknowledged' };
      else if (this.settings.event || source.state === 'latched') source.state = 'normal';
      else source.state = this.playsOnce ? 'ended' : 'acknowledged';
    }
  }

  // What shows.

  get mode() {
    return this.byHand?.mode ?? this.settings.mode;
  }

  summaryOn(leds) {
    const shown = leds.flatMap((led) => this.on(led)?.state ?? []);
    return {
      raised: shown.length > 0,
      acknowledged: shown.length > 0 && shown.every((each) => each.acknowledged),
    };
  }

  /** How it shows on an LED, if it does. */
  on({ name: led, buzzer, strip }) {
    const { name, leds, priority, indicator, gauge } = this.settings;
    const perSource = leds === '{source}';
    const isNamed = perSource || (leds ? leds.includes(led) : !buzzer);
    const sources = this.inState(SHOWING).filter((source) => !perSource || source.name === led);
    const acknowledged = sources.every(({ state }) => state === 'acknowledged');
    if (!isNamed || !sources.length || (buzzer && acknowledged)) return undefined;
    const state = { alert: name, mode: acknowledged ? 'on' : this.mode, acknowledged };
    const levels = sources.flatMap(({ level }) => level ?? []);
    const fill = gauge && strip && levels.length ? (100 * Math.max(...levels)) / gauge.to : undefined;
    return {
      of: this,
      sources,
      state,
      fill,
      priority,
      indicator,
      turn: this.turns.get(perSource ? led : ''),
    };
  }
}

const withMost = (key, all) => all.filter((each) => all.every((other) => other[key] <= each[key]));

export class Model {
  now = 0;
  /** Counts what happens, to tell which alert is the newest. */
  turn = 0;
  /** Counts the messages, but all that a new connection tells is one occasion, as it has no order. */
  occasion = 0;
  /** When it last heard the broker. It is infinite while it has one. */
  awaySince = 0;

  constructor(alerts) {
    this.alerts = alerts.map((settings) => new Alert(settings, this));
    this.judge();
  }

  judge({ running = true } = {}) {
    for (const alert of this.alerts) {
      alert.judge();
      if (running && this.now >= this.awaySince + OFFLINE_AFTER_MS) alert.doubt(() => true);
      alert.judge();
    }
    if (running) this.turn++;
  }

  tick(options) {
    this.now += TICK_MS;
    this.judge(options);
  }

  setOnline(online) {
    this.awaySince = online ? Infinity : Math.min(this.awaySince, this.now);
  }

  restart(downMs, alerts) {
    this.setOnline(false);
    for (const [index, alert] of this.alerts.entries()) alert.edit(alerts[index]);
    this.judge({ running: false });
    for (let left = downMs; left > 0; left -= TICK_MS) this.tick({ running: false });
    this.judge();
  }

  hear(allNews) {
    this.occasion++;
    for (const news of allNews) {
      for (const alert of this.alerts) alert.hear(news);
      this.turn++;
    }
  }

  /** With no name, a command is for all alarms. `at` is the start of the outage in which it was queued. */
  command({ name, state, changes, at = Infinity }, onTop) {
    const named = this.alerts.filter(({ settings }) => (name ? settings.name === name : !settings.indicator));
    for (const alert of named) {
      const seen = name
        ? alert.inState(SHOWING)
        : onTop.flatMap((top) => (top?.of === alert ? top.sources : []));
      if (state === 'ON') alert.raise(changes);
      else if (state === 'OFF') alert.dismiss();
      else alert.acknowledge(new Set(seen), at);
    }
    this.judge();
  }

  /** What may be on top on an LED. There are several only if equals showed at the same moment. */
  candidatesFor(led) {
    const highest = withMost(
      'priority',
      this.alerts.flatMap((alert) => alert.on(led) ?? []),
    );
    const unseenAlarms = highest.filter(({ indicator, state }) => !indicator && !state.acknowledged);
    return withMost('turn', highest).flatMap((newest) =>
      newest.indicator || !unseenAlarms.length ? newest : withMost('turn', unseenAlarms),
    );
  }

  /** For each alert, the state of each source that is not normal. */
  get sources() {
    const statesOf = ({ sources }) => [...sources.values()].map(({ name, state }) => [name, state]);
    return this.alerts.map((alert) =>
      Object.fromEntries(statesOf(alert).filter(([, state]) => state !== 'normal')),
    );
  }
}
