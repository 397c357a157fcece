import type { StandardSchemaV1 } from '@standard-schema/spec';
import { SnakepitError } from '../../shared/errors.js';

const LONGEST_MESSAGE = 300;

function describe({ path = [], message }: StandardSchemaV1.Issue): string {
  const field = path.map((step) => String(typeof step === 'object' ? step.key : step)).join('.');
  return field ? `${field}: ${message}` : message;
}

export function validate<Value>(
  schema: StandardSchemaV1<unknown, Value>,
  value: unknown,
): StandardSchemaV1.Result<Value> {
  const result = schema['~standard'].validate(value);
  if (!(result instanceof Promise)) return result;
  result.catch(() => {});
  throw new TypeError('A schema must not be asynchronous, and must not throw.');
}

/** The value as the schema reads it, or a `bad-request` that names the field at fault. */
export function check<Value>(schema: StandardSchemaV1<unknown, Value>, value: unknown): Value {
  const result = validate(schema, value);
  if (!result.issues) return result.value;
  const message = result.issues.slice(0, 3).map(describe).join('; ');
  throw new SnakepitError('bad-request', message.slice(0, LONGEST_MESSAGE));
}

/** A user's text in quotes, short enough to echo in a refusal. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 64 ? `${text.slice(0, 64)}…` : text);
}

export function wholeRange(min: number, max: number): string {
  return `must be a whole number from ${min} to ${max}`;
}
