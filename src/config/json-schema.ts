/** The settings as a JSON Schema, for editors. It is as lenient as the agent, which has the last word on text. */
import { color } from '../parse/color.ts';
import { show } from '../parse/show.ts';
import { type Form, formOf } from '../parse/values.ts';
import { SCHEMA, SECTIONS } from './schema.ts';
import { isSetting, type Tree } from './setting.ts';

type Json = Record<string, unknown>;

/** The parts of valibot's own schemas that tell what they take. */
interface Wrapper {
  readonly type: string;
  readonly description?: string;
  readonly wrapped?: Wrapper;
  readonly value?: Wrapper;
}

/** What occurs in several places is defined once. */
const SHARED = new Map([
  [formOf(show) as Form, 'command'],
  [formOf(color) as Form, 'color'],
]);

const SCALAR = { type: ['string', 'number', 'boolean'] };
const NULL = { type: 'null' };

export function jsonSchema(): Json {
  const { properties, ...root } = ofTree(SCHEMA, '');
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'embled settings',
    ...root,
    properties: {
      $schema: { type: 'string', description: 'Where an editor finds this schema.' },
      ...(properties as Json),
    },
    definitions: Object.fromEntries([...SHARED].map(([form, name]) => [name, ofForm(form, name)])),
  };
}

function ofTree(tree: Tree, prefix: string): Json {
  const properties = Object.entries(tree).map(([key, node]) => {
    const path = prefix + key;
    if (!isSetting(node)) return [key, { description: SECTIONS[path], ...ofTree(node, `${path}.`) }];
    return [key, { description: node.doc, default: node.default, ...orNull(ofSchema(node.parser(), path)) }];
  });
  return {
    type: ['object', 'null'],
    properties: Object.fromEntries(properties),
    additionalProperties: false,
  };
}

function ofSchema(schema: Wrapper, path: string): Json {
  const form = formOf(schema);
  if (form && SHARED.has(form)) return { anyOf: [{ $ref: `#/definitions/${SHARED.get(form)}` }] };
  if (form) return ofForm(form, path);
  if (schema.wrapped) return orNull(ofSchema(schema.wrapped, path));
  return schema.type === 'record' && schema.value
    ? { type: 'object', additionalProperties: ofSchema(schema.value, path) }
    : {};
}

/** A key without a value counts as absent. */
function orNull(shape: Json): Json {
  if (shape.type) return { ...shape, type: [shape.type, 'null'].flat() };
  return Array.isArray(shape.anyOf) ? { anyOf: [...shape.anyOf, NULL] } : shape;
}

function ofForm(form: Form, path: string): Json {
  switch (form.kind) {
    case 'scalar':
      return SCALAR;
    case 'number':
      return {
        type: ['number', 'string'],
        minimum: form.least,
        maximum: form.most,
        pattern: '^[\\d\\s._eE+-]+$',
      };
    case 'time':
      return {
        type: ['number', 'string', 'object'],
        minimum: form.least,
        maximum: form.most,
        pattern: '\\d',
      };
    case 'flag':
      return {
        anyOf: [{ type: 'boolean' }, ...inAnyCase(['true', 'yes', 'on', '1', 'false', 'no', 'off', '0'])],
      };
    case 'choice':
      return { anyOf: [{ enum: form.options }, ...inAnyCase(form.spellings)] };
    case 'list':
      return { type: 'array', items: ofSchema(form.item, path) };
    case 'either':
      return {
        anyOf: form.options.map((option) => ofSchema(option, path)).flatMap((shape) => shape.anyOf ?? shape),
      };
    case 'fields':
      return ofFields(form, path);
    case 'named':
      return ofNamed(form, path);
  }
}

/** JSON Schema's patterns have no flag for that. A word of digits may also come as a number. */
function inAnyCase(words: readonly string[]): Json[] {
  const spelt = words.map((word) =>
    word.replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`).replaceAll('.', '\\.'),
  );
  const numbers = [...new Set(words.map(Number).filter(Number.isFinite))];
  const text = { type: 'string', pattern: `^(${spelt.join('|')})$` };
  return numbers.length ? [text, { enum: numbers }] : [text];
}

function ofFields({ entries, open }: Extract<Form, { kind: 'fields' }>, path: string): Json {
  const properties = Object.entries(entries).map(([key, schema]: [string, Wrapper]) => {
    const description = schema.description ?? schema.wrapped?.description;
    return [key, { description, ...ofSchema(schema, `${path}.${key}`) }];
  });
  const required = Object.keys(entries).filter((key) => entries[key]?.type !== 'optional');
  return { type: 'object', properties: Object.fromEntries(properties), required, additionalProperties: open };
}

/** In a map, the key is the name. */
function ofNamed({ item, short }: Extract<Form, { kind: 'named' }>, path: string): Json {
  const shape = ofSchema(item, path);
  const unnamed = {
    ...orNull(shape),
    required: (shape.required as string[]).filter((key) => key !== 'name'),
  };
  return {
    type: ['array', 'object'],
    items: shape,
    additionalProperties: short ? { anyOf: [unnamed, SCALAR] } : unnamed,
  };
}
