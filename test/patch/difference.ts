/** The path of the first difference. Numbers that are no integers may be off by `tolerance`. */
export function difference(actual, expected, tolerance, path = 'state') {
  if (typeof expected === 'number' && typeof actual === 'number' && !Number.isInteger(expected))
    return Math.abs(actual - expected) <= tolerance ? undefined : `${path}: ${actual} for ${expected}`;
  if (typeof expected !== 'object' || !expected || typeof actual !== 'object' || !actual)
    return Object.is(actual, expected) ? undefined : `${path}: ${actual} for ${expected}`;
  const keys = Object.keys(expected);
  if (Object.getPrototypeOf(actual) !== Object.getPrototypeOf(expected)) return `${path}: its prototype`;
  if (JSON.stringify(Object.keys(actual)) !== JSON.stringify(keys)) return `${path}: its keys`;
  for (const key of keys) {
    const found = difference(actual[key], expected[key], tolerance, `${path}.${key}`);
    if (found) return found;
  }
}
