/** How Home Assistant presents an LED or an alert. */
import { tidy } from '../parse/names.ts';
import { scalar, toText } from '../parse/values.ts';

/** It goes into no topic, so it may have the characters that a name may not. */
export const label = scalar('1 to 100 printable characters', (value) => {
  const text = tidy(toText(value) ?? '');
  return /^[^\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]{1,100}$/u.test(text) ? text : undefined;
});

/** Home Assistant drops an entity whose icon has no prefix. Other prefixes than mdi come with its add-ons. */
export const icon = scalar('an icon with its prefix, such as mdi:water-alert', (value) => {
  const [, prefix, name] = /^([\w-]{1,32}): ?([\w-]{1,100})$/.exec(toText(value)?.trim() ?? '') ?? [];
  return prefix && `${prefix}:${name}`.toLowerCase();
});
