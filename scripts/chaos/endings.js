import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { connect } from '../../dist/client/sdk/index.js';

const TABLES = 3;
const PAUSE_MS = 200;
/** Longer than a result waits for a node to take its room over. */
const PATIENCE_MS = 20_000;

/** Pairs of players who end one short game after another. The nodes' hook writes each result to `resultsFile`. */
export class Endings {
  #isPlaying = true;
  #ended = new Set();
  #missed = 0;
  #done;

  constructor(url, resultsFile, diary) {
    Object.assign(this, { resultsFile, diary });
    this.#done = Promise.all(Array.from({ length: TABLES }, () => this.#play(url)));
  }

  get count() {
    return this.#ended.size;
  }

  async verdict() {
    this.#isPlaying = false;
    await this.#done;
    const lost = () => {
      const saved = new Set(this.#results().map(({ room }) => room));
      return [...this.#ended].filter((room) => !saved.has(room)).length;
    };
    for (const end = performance.now() + PATIENCE_MS; lost() > 0 && performance.now() < end; )
      await delay(250);
    const firsts = this.#results().flatMap(({ room, repeated }) => (repeated ? [] : room));
    return {
      endingsMissed: this.#missed,
      resultsLost: lost(),
      resultsRepeatedUnmarked: firsts.length - new Set(firsts).size,
    };
  }

  #results() {
    const text = existsSync(this.resultsFile) ? readFileSync(this.resultsFile, 'utf8') : '';
    return text.split('\n').slice(0, -1).map(JSON.parse);
  }

  async #play(url) {
    const clients = [await connect(url), await connect(url)];
    while (this.#isPlaying) {
      await delay(PAUSE_MS);
      // During a fault a join may be refused, and no one has been promised anything yet.
      const first = await clients[0].create({ game: 'sprint' }).catch(() => {});
      if (!first) continue;
      const endings = [endingOf(first, this.diary)];
      const second = await clients[1].join(first.key).catch(() => {});
      if (second) endings.push(endingOf(second, this.diary));
      const isAnswered = await first.ask('win').then(
        () => true,
        () => false,
      );
      const heard = await Promise.all(endings);
      this.#ended.add(first.id);
      this.#missed += [isAnswered, ...heard].filter((isRight) => !isRight).length;
    }
    for (const client of clients) client.close();
  }
}

/** Whether the member saw the last state and the result before it was out of the room. */
function endingOf(room, diary) {
  const unwatch = diary.watch(room);
  return new Promise((resolve) => {
    room.on('ended', (result) => {
      unwatch();
      resolve(result === 'won' && room.state.isWon);
    });
    room.on('removed', () => resolve(false));
  });
}
