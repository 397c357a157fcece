import { generateSync } from 'json-schema-faker';
import type { Dice } from './dice.js';
import type { JsonSchema } from './input-schema.js';

const DEEPEST = 8;
const MOST_SEEN = 200;
const WORDS = ['', 'a', 'hello', '0', 'Zoë 🐍'];
const TYPES = ['null', 'boolean', 'integer', 'number', 'string', 'array', 'object'];

/** The texts and numbers in a view, with its objects' keys, which may be ids. Near ones come first. */
function valuesIn(view: unknown): (string | number)[] {
  const values = new Set<string | number>();
  const queue = [view];
  for (const value of queue) {
    if (values.size >= MOST_SEEN) break;
    if (typeof value === 'string' || typeof value === 'number') values.add(value);
    else if (Array.isArray(value)) queue.push(...value.slice(0, MOST_SEEN));
    else if (value && typeof value === 'object')
      queue.push(...Object.entries(value).slice(0, MOST_SEEN).flat());
  }
  return [...values];
}

/**
 * Draws a value that is likely to fit a schema. A faker spreads its values evenly, but a game's bugs are at the ends
 * of a range, and its moves name what the player sees: a card, or another player. So this prefers those.
 */
export function drawValue(root: JsonSchema, dice: Dice, view: unknown): unknown {
  let values: (string | number)[] | undefined;
  function seen<Value>(fits: (value: unknown) => value is Value): Value | undefined {
    values ??= valuesIn(view);
    const fitting = (values as unknown[]).filter(fits);
    return fitting.length > 0 ? dice.pick(fitting) : undefined;
  }

  function number(schema: JsonSchema, isWhole: boolean): number {
    const unit = schema.multipleOf ?? (isWhole ? 1 : 0);
    const { exclusiveMinimum: above, exclusiveMaximum: below } = schema;
    const least = typeof above === 'number' ? above + (unit || 1e-6) : (schema.minimum ?? -Infinity);
    const most = typeof below === 'number' ? below - (unit || 1e-6) : (schema.maximum ?? Infinity);
    const fit = (value: number): number =>
      Math.max(least, Math.min(most, unit ? Math.round(value / unit) * unit : value)) || 0;
    // An open end is not tried far out, where a loop up to the number would never return.
    const low = least > -1e9 ? least : Math.min(most, 0) - 1000;
    const high = most < 1e9 ? most : Math.max(least, 0) + 1000;
    if (dice.chance(0.2)) return fit(dice.pick([low, high, 0]));
    const isNear = (value: unknown): value is number =>
      typeof value === 'number' && value >= low && value <= high;
    if (high - low > 20 && dice.chance(0.6))
      return fit((dice.chance(0.5) ? seen(isNear) : undefined) ?? dice.between(-1, 9));
    return fit(low - unit / 2 + dice.fraction() * (high - low + unit));
  }

  function text({ minLength = 0, maxLength = Infinity, pattern, format }: JsonSchema): unknown {
    const fits = (value: unknown): value is string =>
      typeof value === 'string' &&
      value.length >= minLength &&
      value.length <= maxLength &&
      (!pattern || !!value.match(pattern));
    const known = dice.chance(pattern || format ? 0.3 : 0.75) ? seen(fits) : undefined;
    if (known !== undefined) return known;
    if (!pattern && !format) return dice.pick(WORDS).slice(0, maxLength).padEnd(minLength, 'x');
    return generateSync(
      { type: 'string', ...(pattern ? { pattern } : { format }) },
      { seed: dice.between(1, 2 ** 31) },
    );
  }

  function list(
    { prefixItems = [], items, minItems = 0, maxItems = Infinity }: JsonSchema,
    depth: number,
  ): unknown[] {
    const least = Math.max(minItems, prefixItems.length);
    const length =
      items === false || depth > DEEPEST / 2 ? least : dice.between(least, Math.min(maxItems, least + 4));
    return Array.from({ length }, (_, index) => draw(prefixItems[index] ?? items, depth));
  }

  function object(schema: JsonSchema, depth: number): object {
    const { properties = {}, required = [], propertyNames, additionalProperties } = schema;
    const names = [
      ...required,
      ...Object.keys(properties).filter(() => depth <= DEEPEST / 2 && dice.chance(0.5)),
    ];
    if (!schema.properties && additionalProperties !== false)
      for (let left = dice.between(0, 2); left > 0; left--)
        names.push(String(draw(propertyNames ?? { type: 'string' }, depth)));
    return Object.fromEntries(
      names.map((name) => [name, draw(properties[name] ?? additionalProperties, depth)]),
    );
  }

  function draw(given: unknown, depth: number): unknown {
    if (depth > DEEPEST) return null;
    const schema = (typeof given === 'object' ? given : {}) as JsonSchema;
    if (schema.$ref) {
      const path = schema.$ref.split('/').slice(1);
      return draw(
        path.reduce((at: unknown, key) => Object(at)[key], root),
        depth + 1,
      );
    }
    if ('const' in schema) return schema.const;
    if (schema.enum) return dice.pick(schema.enum);
    const choices = schema.anyOf ?? schema.oneOf;
    if (choices) return draw(dice.pick(choices), depth);
    if (schema.allOf) {
      const parts = schema.allOf.map((part) => draw(part, depth));
      return typeof parts[0] === 'object' ? Object.assign({}, ...parts) : dice.pick(parts);
    }
    const type = dice.pick([schema.type ?? TYPES].flat());
    if (type === 'integer' || type === 'number') return number(schema, type === 'integer');
    if (type === 'string') return text(schema);
    if (type === 'array') return list(schema, depth + (schema.type ? 1 : 3));
    if (type === 'object') return object(schema, depth + (schema.type ? 1 : 3));
    return type === 'boolean' ? dice.chance(0.5) : null;
  }

  return draw(root, 0);
}
