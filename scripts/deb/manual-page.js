// Prints the manual page embled(1), made from what the built command line says to --help.
import { execFileSync } from 'node:child_process';

const embled = (...words) =>
  execFileSync(process.execPath, ['dist/cli/main.js', ...words], { encoding: 'utf8' }).trim();

/** Text as roff shows it unchanged. */
const escaped = (text) => text.replaceAll('\\', '\\e').replaceAll('-', '\\-').replace(/^[.']/gm, '\\&$&');

const unwrapped = (text) => text.replace(/\s+/g, ' ').trim();
const entry = ([term, meaning]) => `.TP\n.B ${escaped(term)}\n${escaped(meaning)}`;

/** The terms and meanings of a list such as "Options:". A meaning that is wrapped goes on further to the right. */
function entriesOf(list) {
  return list
    .split(/\n {2}(?=\S)/)
    .slice(1)
    .map((row) => row.split(/\s{2,}(.*)/s, 2))
    .map(([term, meaning = '']) => [term, unwrapped(meaning)]);
}

/** A command's help, taken apart. */
function helpOf(words) {
  const [usage, ...blocks] = embled(...words, '--help').split('\n\n');
  const list = (title) => entriesOf(blocks.find((block) => block.startsWith(`${title}:\n`)) ?? '');
  return {
    usage: unwrapped(usage.replace('Usage:', '')),
    paragraphs: blocks.filter((block) => !/^(Arguments|Options|Commands):\n/.test(block)).map(unwrapped),
    entries: [...list('Arguments'), ...list('Options')],
    commands: list('Commands')
      .map(([term]) => [...words, term.split(/[ |]/)[0]])
      .filter((command) => command.at(-1) !== 'help'),
  };
}

const bodyOf = ({ paragraphs, entries }) => [
  ...paragraphs.map((paragraph) => `.PP\n${escaped(paragraph)}`),
  ...entries.map(entry),
];

function sectionsOf(command) {
  const help = helpOf(command);
  if (help.commands.length) return help.commands.flatMap(sectionsOf);
  return [`.SS "${escaped(help.usage)}"`, ...bodyOf(help)];
}

const help = helpOf([]);
const date = new Date(process.env.SOURCE_DATE_EPOCH * 1000).toISOString().slice(0, 10);
const files = [
  ['/etc/embled/embled.yaml', 'The settings of the service.'],
  ['/var/lib/embled', 'The state that the service keeps across restarts.'],
  ['/usr/share/doc/embled', 'The full manual. It starts at README.md.'],
];
const page = [
  `.TH EMBLED 1 ${date} "embled ${embled('--version')}"`,
  '.SH NAME\nembled \\- drive LEDs by MQTT',
  `.SH SYNOPSIS\n${escaped(help.usage)}`,
  '.SH DESCRIPTION',
  ...bodyOf(help),
  '.SH COMMANDS',
  ...help.commands.flatMap(sectionsOf),
  '.SH FILES',
  ...files.map(entry),
];
console.log(page.join('\n'));
