import { openReplay } from '../../../shared/replay/open.js';
import { indexReplay, type Replay } from '../../../shared/snake/replay.js';
import { snakeReplayCodec } from '../../../shared/snake/replay-codec.js';
import { request } from '../http.js';

export interface LoadedReplay {
  replay: Replay;
  file: Blob;
  /** Only a replay from the server has one, and so a link. */
  id: string | undefined;
}

/** Takes a replay's id or a file. Rejects with a message that says what is wrong with it. */
export async function loadReplay(source: string | File): Promise<LoadedReplay> {
  const isId = typeof source === 'string';
  const file = isId ? await (await request(`api/replays/${encodeURIComponent(source)}`)).blob() : source;
  const read = await openReplay(file, { snake: snakeReplayCodec });
  if (!read.codec) {
    const game = (read.header.room.game ?? read.header.codec).slice(0, 64);
    throw new Error(`This is a replay of another game (“${game}”). This page can draw only snake.`);
  }
  return { replay: indexReplay(read), file: read.plain, id: isId ? source : undefined };
}
