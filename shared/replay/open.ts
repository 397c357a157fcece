import { damaged, ReplayError } from './format.js';
import { type ReplayCodecs, type ReplayTicks, readTicks } from './ticks.js';

const LARGEST_MB = 256;
/** The most that a server can be told to record. It holds for what a gzipped file unpacks to as well. */
export const LARGEST_REPLAY = LARGEST_MB * 2 ** 20;

export const tooLarge = (): ReplayError =>
  new ReplayError(
    'not-a-replay',
    `This file is too large to be a Snakepit replay: it holds over ${LARGEST_MB} MB.`,
  );

/** As much as can be unpacked. */
async function gunzip(file: Blob): Promise<{ unpacked: Blob; isWhole: boolean }> {
  const reader = file.stream().pipeThrough(new DecompressionStream('gzip')).getReader();
  const chunks: BlobPart[] = [];
  for (let size = 0; size <= LARGEST_REPLAY; ) {
    const read = await reader.read().catch(() => undefined);
    if (!read || read.done) return { unpacked: new Blob(chunks), isWhole: !!read };
    chunks.push(read.value);
    size += read.value.length;
  }
  await reader.cancel().catch(() => {});
  throw tooLarge();
}

const bytesOf = async (file: Blob): Promise<Uint8Array> => new Uint8Array(await file.arrayBuffer());

/** `readTicks` for a file as a user has it, which may be gzipped. `plain` is the file without the gzip. */
export async function openReplay(file: Blob, codecs: ReplayCodecs): Promise<ReplayTicks & { plain: Blob }> {
  if (file.size > LARGEST_REPLAY) throw tooLarge();
  const [first, second] = await bytesOf(file.slice(0, 2));
  const isGzip = first === 0x1f && second === 0x8b;
  const { unpacked: plain, isWhole } = isGzip ? await gunzip(file) : { unpacked: file, isWhole: true };
  try {
    const read = readTicks(await bytesOf(plain), codecs);
    if (isWhole) return { ...read, plain };
    // What came out before the break can be trusted only if it has checksums of its own.
    if (read.header.version > 1) return { ...read, plain, cut: true };
  } catch (error) {
    if (isWhole) throw error;
  }
  throw damaged('its gzip data is incomplete or was changed');
}
