import { damaged, type ReplayHeader } from './format.js';
import { joined, type Part, readParts } from './parts.js';

/** What a reader needs to know of one kind of frame. */
export interface ReplayCodec<State = object> {
  /** A `FrameDecoder`. */
  decode(base: State): (frame: string) => State;
  /** Where a whole state is not as `decode` needs it, such as `snakes[0].direction`. */
  faultIn?(state: object): string | undefined;
  /** True if frames mean the same whatever the order of a state's keys. */
  ignoresKeyOrder?: boolean;
  /** Whether two states can be of one recording. Asked only in version 1, whose parts name no replay. */
  isSameGame?(first: State, later: State): boolean;
}

export type ReplayCodecs = Readonly<Record<string, ReplayCodec>>;

export interface ReplayTicks {
  header: ReplayHeader;
  /** Undefined if the header names none of those that were given. */
  codec: ReplayCodec | undefined;
  /** One entry a tick: a whole state, as the first always is, or a frame. */
  ticks: (object | string)[];
  /** Ticks between two parts that neither has. */
  skipped: number;
  cut: boolean;
}

function checkState({ state, line, isReordered }: Part, codec: ReplayCodec | undefined): void {
  const fault = codec?.faultIn?.(state);
  if (fault !== undefined) throw damaged(`the state after line ${line} has no valid "${fault}"`);
  if (isReordered && !codec?.ignoresKeyOrder) {
    throw damaged(
      `the keys of the state after line ${line} were reordered, and its frames count on their order`,
    );
  }
}

/** Version 1 has no identity, so this goes by what no recording did. */
function isOtherReplay(first: Part, before: Part, part: Part, codec: ReplayCodec | undefined): boolean {
  return (
    part.header.tickRate !== first.header.tickRate ||
    (before.isEnded && part.state.tick <= first.state.tick) ||
    codec?.isSameGame?.(first.state, part.state) === false
  );
}

/** Checks a file and joins its parts into one run of ticks. Throws a `ReplayError` that says what is wrong. */
export function readTicks(bytes: Uint8Array, codecs: ReplayCodecs): ReplayTicks {
  const { parts, cut } = readParts(bytes);
  const [first] = parts;
  const { header } = first;
  const codec = Object.hasOwn(codecs, header.codec) ? codecs[header.codec] : undefined;
  const ticks: ReplayTicks['ticks'] = [];
  const numbers: number[] = [];
  for (const [index, part] of parts.entries()) {
    const before = parts[index - 1];
    if (part.header.codec !== header.codec) throw damaged(`its codec changes on line ${part.line}`);
    checkState(part, codec);
    if (before && part.header.version === 1 && isOtherReplay(first, before, part, codec))
      throw joined(part.line);
    // After a crash the game goes on from a little earlier, and the later part has what really happened.
    let { tick } = part.state;
    while ((numbers.at(-1) ?? -1) >= tick) numbers.pop();
    ticks.length = numbers.length;
    for (const entry of [part.state, ...part.frames]) {
      ticks.push(entry);
      numbers.push(tick++);
    }
  }
  const skipped = (numbers.at(-1) as number) - (numbers[0] as number) + 1 - ticks.length;
  return { header, codec, ticks, skipped, cut };
}

/** Each tick's state, which the caller may keep and change. */
export function* statesOf({ header, codec, ticks }: ReplayTicks): Generator<object> {
  if (!codec)
    throw new TypeError(`This replay needs a decoder for "${header.codec}", in the option "codecs".`);
  let decode!: (frame: string) => object;
  let tick = 0;
  for (const entry of ticks) {
    let state: object;
    try {
      if (typeof entry === 'string') {
        tick++;
        state = decode(entry);
      } else {
        const json = JSON.stringify(entry);
        ({ tick } = entry as Part['state']);
        decode = codec.decode(JSON.parse(json));
        state = JSON.parse(json);
      }
    } catch {
      throw damaged(`tick ${tick} cannot be read`);
    }
    yield state;
  }
}
