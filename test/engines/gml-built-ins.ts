// Stand-ins for the built-ins that the GameMaker client calls, written from GameMaker's manual.
import { createHash } from 'node:crypto';
import { WebSocket } from 'ws';

/** As in the manual's examples: spaces inside brackets, every number with a point, and no promised order. */
function stringify(value) {
  if (typeof value === 'number') return Number.isInteger(value) ? value.toFixed(1) : String(value);
  if (Array.isArray(value)) return `[ ${value.map(stringify).join(', ')} ]`;
  if (typeof value !== 'object') return JSON.stringify(value ?? null);
  const fields = Object.keys(value).sort();
  return `{ ${fields.map((name) => `${JSON.stringify(name)}: ${stringify(value[name])}`).join(', ')} }`;
}

/** In GML, reading a field that a struct lacks is an error, unless it is read with `[$ ]`. Null is undefined. */
function revive(_name, value) {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value ?? undefined;
  return new Proxy(value, {
    get(struct, name) {
      if (typeof name === 'string' && name[0] === '$') return struct[name.slice(1)];
      if (typeof name === 'symbol' || name in struct) return struct[name];
      throw new Error(`The struct has no ${name}.`);
    },
  });
}

export const VALUES = {
  array_concat: (...arrays) => arrays.flat(),
  array_contains: (array, value) => array.includes(value),
  array_delete: (array, index, count) => void array.splice(index, count),
  array_get_index: (array, value) => array.indexOf(value),
  array_insert: (array, index, value) => void array.splice(index, 0, value),
  array_length: (array) => array.length,
  array_push: (array, value) => void array.push(value),
  array_shift: (array) => array.shift(),
  is_string: (value) => typeof value === 'string',
  is_struct: (value) => typeof value === 'object' && !Array.isArray(value),
  is_undefined: (value) => value === undefined,
  json_parse: (text) => JSON.parse(text, revive),
  json_stringify: stringify,
  max: Math.max,
  md5_string_utf8: (text) => createHash('md5').update(text).digest('hex'),
  method: (_self, action) => action,
  min: Math.min,
  real: Number,
  show_debug_message() {},
  string: String,
  string_char_at: (text, index) => text.charAt(index - 1),
  string_copy: (text, index, count) => text.slice(index - 1, index - 1 + count),
  string_delete: (text, index, count) => text.slice(0, index - 1) + text.slice(index - 1 + count),
  string_last_pos: (part, text) => text.lastIndexOf(part) + 1,
  string_length: (text) => [...text].length,
  string_pos: (part, text) => text.indexOf(part) + 1,
  string_trim: (text) => text.trim(),
  variable_instance_set: (instance, name, value) => void Object.assign(instance, { [name]: value }),
};

/** As in the HTML5 runtime's source: each UTF-16 unit by itself, so that an emoji takes six bytes. */
const unitsAsUtf8 = (text) =>
  text.split('').flatMap((unit) => {
    const code = unit.charCodeAt(0);
    return code < 0x800
      ? [...Buffer.from(unit)]
      : [0xe0 | (code >> 12), 0x80 | ((code >> 6) & 63), 0x80 | (code & 63)];
  });

/** Buffers and maps, which a game must free. `held` has those that it has not. */
export function resources(held, isHtml5) {
  const hold = (resource) => held.add(resource) && resource;
  const free = (resource) => {
    if (!held.delete(resource)) throw new Error('That was freed already.');
  };
  return {
    buffer_fixed: 'fixed',
    buffer_grow: 'grow',
    buffer_string: 'string',
    buffer_text: 'text',
    buffer_u8: 'u8',
    // Not zeros, so that a missing NUL shows.
    buffer_create: (size, kind) => hold({ bytes: Buffer.alloc(size, '?'), kind, at: 0 }),
    buffer_copy: (from, offset, size, to, at) => void from.bytes.copy(to.bytes, at, offset, offset + size),
    buffer_delete: free,
    buffer_peek: ({ bytes }, offset, type) =>
      type === 'u8' ? bytes[offset] : bytes.toString('utf8', offset, bytes.indexOf(0, offset)),
    buffer_poke: ({ bytes }, offset, _type, byte) => void bytes.writeUInt8(byte, offset),
    buffer_tell: ({ at }) => at,
    buffer_write(buffer, type, value) {
      const text = type === 'string' ? `${value}\0` : value;
      const added = Buffer.from(type === 'u8' ? [value] : isHtml5 ? unitsAsUtf8(text) : text);
      const end = buffer.at + added.length;
      if (end > buffer.bytes.length && buffer.kind === 'fixed') return;
      if (end > buffer.bytes.length) buffer.bytes = Buffer.concat([buffer.bytes], end * 2);
      buffer.at += added.copy(buffer.bytes, buffer.at);
    },
    ds_type_map: 'map',
    ds_exists: (map) => held.has(map),
    ds_map_create: () => hold(new Map()),
    ds_map_add: (map, key, value) => void map.set(key, value),
    ds_map_destroy: free,
    json_decode: (text) => hold(new Map(Object.entries(JSON.parse(text)))),
  };
}

/** INI files in `files`, by name. One may be open at a time, and it is written when it is closed. */
export function iniFiles(files) {
  let open: { name: string; values: object } | undefined;
  return {
    ini_open(name) {
      if (open) throw new Error('An INI file is open already.');
      open = { name, values: { ...files[name] } };
    },
    ini_read_string: (section, key, fallback) => open.values[`${section}.${key}`] ?? fallback,
    ini_write_string: (section, key, value) =>
      void Object.assign(open.values, { [`${section}.${key}`]: value }),
    ini_close() {
      if (Object.keys(open.values).length > 0) files[open.name] = open.values;
      open = undefined;
    },
  };
}

/** Real sockets and requests. `fire` runs an asynchronous event, and `sent` collects the text of each frame. */
export function network(fire, sent) {
  const sockets = [];
  return {
    network_socket_ws: 'ws',
    network_socket_wss: 'wss',
    network_send_text: 'text',
    network_type_data: 'data',
    network_type_non_blocking_connect: 'connect',
    network_create_socket: () => sockets.push(undefined) - 1,
    network_connect_raw_async(id, url, port) {
      // It answers no ping, and tells of no close: the manual promises neither.
      const socket = new WebSocket(Object.assign(new URL(url), { port }), { autoPong: false });
      sockets[id] = socket;
      let succeeded = 0;
      const connected = () => fire('Other_68', { id, type: 'connect', succeeded });
      socket.on('open', () => {
        succeeded = 1;
        connected();
      });
      socket.on('error', () => succeeded || connected());
      socket.on('message', (bytes) =>
        fire('Other_68', { id, type: 'data', buffer: { bytes }, size: bytes.length }),
      );
      return 0;
    },
    network_send_raw(id, { bytes }, size, kind) {
      sent.push(bytes.toString('utf8', 0, size));
      sockets[id].send(Buffer.from(bytes.subarray(0, size)), { binary: kind !== 'text' });
      return size;
    },
    // In the HTML5 runtime, this is a close with no code.
    network_destroy: (id) => sockets[id].close(),
    http_request(url, method, headers, body) {
      const id = Symbol();
      fetch(url, { method, headers: [...headers], body }).then(async (response) =>
        fire('Other_62', { id, status: 0, http_status: response.status, result: await response.text() }),
      );
      return id;
    },
  };
}
