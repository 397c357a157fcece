import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { z } from 'zod';

export type JsonSchema = z.core.JSONSchema.JSONSchema;

/** The fields of Valibot's schemas and actions that say what a value looks like. */
interface Valibot {
  type: string;
  pipe?: Valibot[];
  requirement?: unknown;
  entries?: Record<string, Valibot>;
  options?: unknown[];
  literal?: unknown;
  wrapped?: Valibot;
  item?: Valibot;
  items?: Valibot[];
  key?: Valibot;
  value?: Valibot;
}

const KEYWORDS: Record<string, string[]> = {
  min_value: ['minimum'],
  max_value: ['maximum'],
  gt_value: ['exclusiveMinimum'],
  lt_value: ['exclusiveMaximum'],
  multiple_of: ['multipleOf'],
  min_length: ['minLength', 'minItems'],
  max_length: ['maxLength', 'maxItems'],
  length: ['minLength', 'minItems', 'maxLength', 'maxItems'],
};

function shapeOf({ type, entries, options, literal, wrapped, item, items, key, value }: Valibot): object {
  const all = (schemas: unknown[]): JsonSchema[] => (schemas as Valibot[]).map(fromValibot);
  if (entries) {
    const fields = Object.entries(entries);
    return {
      type: 'object',
      properties: Object.fromEntries(fields.map(([name, field]) => [name, fromValibot(field)])),
      required: fields.filter(([, field]) => !/optional|nullish/.test(field.type)).map(([name]) => name),
    };
  }
  if (wrapped)
    return /^null/.test(type) ? { anyOf: [fromValibot(wrapped), { type: 'null' }] } : fromValibot(wrapped);
  if (type === 'literal') return { const: literal };
  if (type === 'picklist' || type === 'enum') return { enum: options };
  if (options) return type === 'intersect' ? { allOf: all(options) } : { anyOf: all(options) };
  if (item) return { type: 'array', items: fromValibot(item) };
  if (items) return { type: 'array', prefixItems: all(items), items: false };
  if (key && value)
    return { type: 'object', propertyNames: fromValibot(key), additionalProperties: fromValibot(value) };
  return ['string', 'number', 'boolean', 'null'].includes(type) ? { type } : {};
}

/** Valibot's own converter is a package that would bring Valibot to every server. */
function fromValibot(schema: Valibot): JsonSchema {
  const json = shapeOf(schema) as JsonSchema;
  const flatten = ({ pipe = [] }: Valibot): Valibot[] =>
    pipe.flatMap((step) => (step.pipe ? flatten(step) : step));
  for (const { type, requirement } of flatten(schema)) {
    // What follows is about the output.
    if (type === 'transform') break;
    if (type === 'integer' || type === 'safe_integer') json.type = 'integer';
    else if (type === 'regex') json.pattern = (requirement as RegExp).source;
    else if (type === 'uuid' || type === 'email') json.format = type;
    else for (const keyword of KEYWORDS[type] ?? []) json[keyword] = requirement;
  }
  return json;
}

/** What a schema takes, as far as JSON Schema can say it. Throws if its library doesn't tell. */
export function jsonSchemaOf(schema: StandardSchemaV1): JsonSchema {
  const { vendor, jsonSchema } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>;
  // A part that JSON Schema can't express is left open: by Zod with the first option, and by ArkType with the second.
  const libraryOptions = { unrepresentable: 'any', fallback: ({ base }: { base: unknown }) => base } as const;
  if (jsonSchema) return jsonSchema.input({ target: 'draft-2020-12', libraryOptions });
  if ('_zod' in schema) return z.toJSONSchema(schema as z.ZodType, { io: 'input', unrepresentable: 'any' });
  if (vendor === 'valibot') return fromValibot(schema as unknown as Valibot);
  throw new Error(`this version of ${vendor} has no Standard JSON Schema`);
}
