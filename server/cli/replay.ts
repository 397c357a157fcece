import { createReadStream } from 'node:fs';
import { Command } from 'commander';
import { messageOf } from '../../shared/errors.js';
import { ReplayError } from '../../shared/replay/format.js';
import { LARGEST_REPLAY, openReplay, tooLarge } from '../../shared/replay/open.js';
import { type ReplayCodecs, type ReplayTicks, statesOf } from '../../shared/replay/ticks.js';

type Verdict = [kind: 'ok' | 'cut' | ReplayError['kind'], detail: string];

/** As a stream, since a pipe has no size to ask for. */
async function readLimited(path: string): Promise<Blob> {
  const chunks: BlobPart[] = [];
  let size = 0;
  for await (const chunk of createReadStream(path)) {
    size += chunk.length;
    if (size > LARGEST_REPLAY) throw tooLarge();
    chunks.push(chunk);
  }
  return new Blob(chunks);
}

function describe({ header, codec, ticks, skipped }: ReplayTicks): string {
  const game = header.room.game ?? header.codec;
  return [
    `${game}, ${ticks.length} ${ticks.length === 1 ? 'tick' : 'ticks'}, version ${header.version}`,
    header.version === 1 && 'it has no checksums, so a change can go unnoticed',
    skipped > 0 && `${skipped} more were not recorded when the room moved`,
    !codec && 'its frames were not decoded, since the game has a codec of its own',
  ]
    .filter(Boolean)
    .join('; ');
}

async function checkFile(path: string, codecs: ReplayCodecs): Promise<Verdict> {
  try {
    const read = await openReplay(await readLimited(path), codecs);
    if (read.codec) for (const _ of statesOf(read));
    return [read.cut ? 'cut' : 'ok', describe(read)];
  } catch (error) {
    if (error instanceof ReplayError)
      return [error.kind, error.message.replace('This replay is damaged: ', '')];
    return ['not-a-replay', `It cannot be read: ${messageOf(error)}`];
  }
}

/** A file's name or content must not break the line, or steer the terminal. */
const printable = (text: string): string =>
  text.replace(/[\p{Cc}\u2028\u2029]/gu, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

export function replayCommand(codecs: ReplayCodecs): Command {
  const check = new Command('check')
    .description('say of each file whether it is ok, cut, damaged, newer or not-a-replay')
    .argument('<files...>', 'replay files, gzipped or not')
    .addHelpText('after', '\nIt exits with 0 if every file is ok or cut, and with 1 otherwise.')
    .action(async (paths: string[]) => {
      for (const path of paths) {
        const [kind, detail] = await checkFile(path, codecs);
        console.log(printable(`${path}: ${kind} - ${detail.slice(0, 300)}`));
        if (kind !== 'ok' && kind !== 'cut') process.exitCode = 1;
      }
    });
  return new Command('replay').description('work with replay files').addCommand(check);
}
