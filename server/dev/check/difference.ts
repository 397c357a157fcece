const LONGEST_VALUE = 60;

export function brief(value: unknown): string {
  const text = JSON.stringify(value) ?? 'nothing';
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;
}

export const childPath = (path: string, holder: object, key: string): string =>
  Array.isArray(holder)
    ? `${path}[${key}]`
    : /^[A-Za-z_$][\w$]*$/.test(key)
      ? `${path}.${key}`
      : `${path}[${brief(key)}]`;

export interface Difference {
  path: string;
  one: string;
  other: string;
}

function search(one: unknown, other: unknown, path: string): Difference | undefined {
  if (one === other) return undefined;
  if (
    !one ||
    !other ||
    typeof one !== 'object' ||
    typeof other !== 'object' ||
    Array.isArray(one) !== Array.isArray(other)
  )
    return { path, one: brief(one), other: brief(other) };
  for (const key of new Set([...Object.keys(one), ...Object.keys(other)])) {
    const found = search(Reflect.get(one, key), Reflect.get(other, key), childPath(path, one, key));
    if (found) return found;
  }
  return undefined;
}

/** The first place at which two JSON texts differ. The order of an object's keys doesn't count. */
export const differenceOf = (one: string, other: string, path: string): Difference | undefined =>
  one === other ? undefined : search(JSON.parse(one), JSON.parse(other), path);
