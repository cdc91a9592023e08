import { parse } from 'yaml';
import { linesOf, text } from './manual.ts';

export const RECIPE_PAGES = ['docs/recipes.md', 'docs/recipes-servers.md', 'docs/recipes-workshop.md'];

/** The message that a `mosquitto_pub` line sends. */
export function messageOf(words) {
  const after = (flag) => (words.includes(flag) ? words[words.indexOf(flag) + 1] : undefined);
  return {
    topic: after('-t'),
    payload: after('-m').replace('"$(date)"', new Date().toString()),
    qos: Number(after('-q') ?? 0),
    retain: words.includes('-r'),
  };
}

/** What a page prints under each of its headings, by that heading. */
export function sectionsOf(page) {
  const sections = text(page).split(/^## /m).slice(1);
  return new Map(
    sections.map((section) => {
      const blocks = (language) =>
        [...section.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code);
      const lines = blocks('sh').flatMap((code) => linesOf(code.trim()));
      const published = () => lines.filter(([program]) => program === 'mosquitto_pub').map(messageOf);
      return [section.split('\n')[0], { blocks, lines, published, settings: parse(blocks('yaml')[0] ?? '') }];
    }),
  );
}

export const RECIPES = new Map(
  RECIPE_PAGES.flatMap((page) => [...sectionsOf(page)]).filter(([, { settings }]) => settings),
);
