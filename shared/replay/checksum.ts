const escapeUnit = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** JSON in plain ASCII, which no change of code page harms. */
export const asciiJson = (value: unknown): string =>
  JSON.stringify(value).replace(/[\x7f-\uffff]/g, escapeUnit);

/** The same text for the same value, however a tool has spaced, escaped or ordered its JSON. */
function canonicalJson(value: unknown): string {
  if (typeof value !== 'object' || value === null) return asciiJson(value);
  if (Array.isArray(value)) return `[${value.map(canonicalJson)}]`;
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${asciiJson(key)}:${canonicalJson(Reflect.get(value, key))}`)}}`;
}

let table: Int32Array | undefined;

function tableEntry(_: unknown, byte: number): number {
  let entry = byte;
  for (let bit = 0; bit < 8; bit++) entry = (entry >>> 1) ^ (entry & 1 ? 0xedb88320 : 0);
  return entry;
}

/** zlib's CRC-32, which browsers don't offer, in hexadecimal. It goes on from the checksum `previous`. */
function crc32(ascii: string, previous = '0'): string {
  table ??= Int32Array.from({ length: 256 }, tableEntry);
  let crc = ~Number.parseInt(previous, 16);
  for (let index = 0; index < ascii.length; index++) {
    crc = (crc >>> 8) ^ (table[(crc ^ ascii.charCodeAt(index)) & 255] as number);
  }
  return (~crc >>> 0).toString(16).padStart(8, '0');
}

/** Of a plain JSON value. Each line's checksum goes on from the one before it, and so covers the order of the lines. */
export const checksumOf = (value: unknown, previous?: string): string =>
  crc32(canonicalJson(value), previous);

/** Unlike `checksumOf`, this changes with the order of an object's keys, which a codec may count on. */
export const keyOrderOf = (state: unknown): string => crc32(asciiJson(state));
