import { setTimeout as delay } from 'node:timers/promises';
import { connect } from '../../dist/client/sdk/index.js';
import { TicketJudge } from './ticket-judge.js';

/** With the party that makes nine players for matches of four, so that someone always waits. */
const SINGLES = 7;
const PAUSE_MS = 300;
const QUEUE = { game: 'bout', queue: 'doubles' };
/** With the faults over, a search that gets no status in this long is stuck. */
const PATIENCE_MS = 20_000;

/** Single players and a party who queue for one match after another. Each ticket brings its own label into the state. */
export class Seekers {
  judge = new TicketJudge();
  #stopping = new AbortController();
  #heardAt = new Map();
  #tickets = 0;
  #done;

  /** Resolves when all are connected and the party has its room, which a fault must not get in the way of. */
  static async start(url, diary) {
    const [first, second, ...singles] = await Promise.all(
      Array.from({ length: 2 + SINGLES }, () => connect(url)),
    );
    const host = await first.create({ game: 'relay' });
    const guest = await second.join(host.key);
    const seekers = Object.assign(new Seekers(), { diary });
    seekers.#done = Promise.all([
      ...singles.map((client) => seekers.#playAlone(client)),
      seekers.#playAsParty([first, second], host, guest),
    ]);
    return seekers;
  }

  async verdict() {
    const since = performance.now();
    const stuck = () => [...this.#heardAt.values()].filter((at) => at < since).length;
    while (stuck() > 0 && performance.now() < since + PATIENCE_MS) await delay(250);
    const searchesStuck = stuck();
    this.#stopping.abort();
    await Promise.race([this.#done, delay(PATIENCE_MS)]);
    return { ...this.judge.verdict(), searchesStuck };
  }

  get #isPlaying() {
    return !this.#stopping.signal.aborted;
  }

  /** Undefined if it got no match. A party may be turned away during a fault, before it has been promised anything. */
  async #search(queuer, mayBeTurnedAway) {
    const label = `ticket ${++this.#tickets}`;
    let hasEntered = false;
    const onStatus = ({ seconds }) => {
      hasEntered = true;
      this.#heardAt.set(label, performance.now());
      this.judge.waited(label, seconds);
    };
    this.#heardAt.set(label, 0);
    try {
      const room = await queuer.queue({ ...QUEUE, data: label, onStatus, signal: this.#stopping.signal });
      this.judge.seated(label, room.id, room.state);
      this.diary.watch(room);
      return room;
    } catch (error) {
      if (!this.#isPlaying || (mayBeTurnedAway && !hasEntered)) return;
      this.judge.failed(error);
      this.diary.say(`${label} failed: ${error.code}: ${error.message}`);
    } finally {
      this.#heardAt.delete(label);
    }
  }

  async #playAlone(client) {
    while (this.#isPlaying) {
      const room = await this.#search(client, false);
      await delay(PAUSE_MS);
      await room?.leave();
    }
    client.close();
  }

  async #playAsParty(clients, host, guest) {
    while (this.#isPlaying) {
      let stop;
      const matched = new Promise((resolve) => {
        stop = guest.on('matched', resolve);
      });
      const match = await this.#search(host, true);
      const theirs = match && (await Promise.race([matched, delay(PATIENCE_MS)]));
      stop();
      await delay(PAUSE_MS);
      if (!match) continue;
      const back = theirs?.id === match.id ? await Promise.all(clients.map(comeBack)) : [];
      if (back[0]?.playerId !== host.playerId || back[1]?.playerId !== guest.playerId) {
        this.judge.partiesSplit += 1;
        this.diary.say(
          `The party was split ${back.length > 0 ? 'on its way back from' : 'on its way to'} ${match.key}`,
        );
        break;
      }
      [host, guest] = back;
    }
    for (const client of clients) client.close();
  }
}

async function comeBack(client) {
  while (client.hasParty) {
    const room = await client.backToParty().catch(() => delay(PAUSE_MS));
    if (room) return room;
  }
}
