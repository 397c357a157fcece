/** A deep copy of parsed JSON. It is several times faster than structuredClone, which jsdom also lacks. */
export function copyJson<Value>(value: Value): Value {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(copyJson) as Value;
  // Spreading makes `__proto__` an own key, after which assigning to it is safe.
  const copy = { ...value };
  for (const key in copy) {
    const field = copy[key];
    if (typeof field === 'object' && field !== null) copy[key] = copyJson(field);
  }
  return copy;
}
