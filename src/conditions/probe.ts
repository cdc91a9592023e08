import { firstOf, quote } from '../util/words.ts';
import { subjectOf, type Test, testsValues } from './condition.ts';
import { type Blank, MAX_FOLLOWED_BYTES, type Payload, type Value } from './payload.ts';
import { sourceName, toKeep } from './reading.ts';
import { type Verdict, verdictOn } from './verdict.ts';

const MOST_PATHS_NAMED = 10;

/** What one message says to one test. */
export interface Finding {
  /** The name of the source that it concerns. */
  readonly name: string;
  readonly sender: string | undefined;
  /** As it is kept. */
  readonly value: Value;
  readonly verdict: Verdict;
}

/** Why a test has no value. With wildcards, several can be true, and the later in this list tells more. */
const REASONS = [
  'nothing',
  'no text',
  'no JSON',
  'too large',
  'no such path',
  'similar path',
  'no number',
  'no path',
] as const;

export interface Problem {
  readonly reason: (typeof REASONS)[number];
  readonly sentence: string;
}

/** Puts one test to messages, and knows why for as long as that has given it no value. */
export class Probe {
  readonly test: Test;
  problem: Problem | undefined;

  constructor(test: Test) {
    this.test = test;
    this.problem = { reason: 'nothing', sentence: `nothing has come on ${test.topic} yet` };
  }

  /** `match` is what the test's wildcards matched in the topic. Undefined if the message says nothing to the test. */
  read(payload: Payload, match: string): Finding | undefined {
    const { per, path } = this.test;
    const sender = per === undefined ? undefined : payload.valueAt(per);
    if (sender === null) return undefined;
    if (typeof sender === 'object') return this.#explain(sender, payload, per);

    const found = payload.valueAt(path);
    // A test that asks only for a message takes any, even a picture.
    const takesAny = path === undefined && !testsValues(this.test);
    if (isBlank(found) && !takesAny) return this.#explain(found, payload, path);
    const value = isBlank(found) ? '' : found;

    const verdict = verdictOn(value, this.test);
    if (this.problem) this.#review(value, verdict, payload);
    const kept = sender && toKeep(sender);
    return { name: sourceName(match, kept), sender: kept, value: toKeep(value), verdict };
  }

  /** Takes note of a value that was stored. If it showed a problem, the next message will tell it in full. */
  recall(value: Value | undefined, verdict: Verdict | undefined): void {
    if (verdict !== 'no number' && !comparesObject(value ?? '', this.test)) this.problem = undefined;
  }

  /** Takes note that all the values that it had read are in doubt, and were dropped. */
  forget(): void {
    const sentence = `the last value may be out of date, and nothing has come on ${this.test.topic} since`;
    this.problem ??= { reason: 'nothing', sentence };
  }

  /** Drops the problem, unless the value shows that the test can never work. */
  #review(value: Value, verdict: Verdict, payload: Payload): void {
    if (value !== null && comparesObject(value, this.test)) {
      const advice = `add path, such as ${pathsIn(payload)}`;
      this.#note(
        'no path',
        `the messages on ${this.test.topic} are JSON objects, which are compared whole: ${advice}`,
      );
    } else if (verdict === 'no number') {
      this.#note('no number', `${subjectOf(this.test)} is ${quote(value)}, which is no number`);
    } else {
      this.problem = undefined;
    }
  }

  #explain({ blank }: Blank, payload: Payload, path = ''): undefined {
    if (!this.problem) return;
    const messages = `the messages on ${this.test.topic}`;
    if (blank === 'too large') {
      this.#note(blank, `${messages} are larger than the ${MAX_FOLLOWED_BYTES / 1024} KiB that embled reads`);
    } else if (blank === 'no text') {
      this.#note(blank, `${messages} are not text`);
    } else if (blank === 'no JSON' || !payload.paths.length) {
      this.#note('no JSON', `${messages} are no JSON with fields, so they have no path ${quote(path)}`);
    } else {
      const similar = payload.paths.find((each) => endsAlike(each, path));
      const advice = similar ? `the path is ${quote(similar)}` : `they have ${pathsIn(payload)}`;
      this.#note(
        similar ? 'similar path' : blank,
        `none of ${messages} has a value at ${quote(path)}: ${advice}`,
      );
    }
  }

  /** The first sentence for a reason stands, so that the problem does not change with each message. */
  #note(reason: Problem['reason'], sentence: string): void {
    if (this.problem && REASONS.indexOf(reason) > REASONS.indexOf(this.problem.reason))
      this.problem = { reason, sentence };
  }
}

const isBlank = (found: Value | Blank): found is Blank => typeof found === 'object' && found !== null;

const pathsIn = ({ paths }: Payload): string => firstOf(paths, MOST_PATHS_NAMED, quote);

/** A test may search the text of an object for a word, or list that text, on purpose. */
function comparesObject(value: string, test: Test): boolean {
  const { path, is = [], isNot = [], contains } = test;
  const listsObject = [...is, ...isNot].some((each) => each.startsWith('{'));
  return path === undefined && /^\{\s*"/.test(value) && testsValues(test) && !contains && !listsObject;
}

/** As `value_json.contact` and `Contact` do. */
function endsAlike(a: string, b: string): boolean {
  const [first, second] = [`.${a.toLowerCase()}`, `.${b.toLowerCase()}`];
  return first.endsWith(second) || second.endsWith(first);
}
