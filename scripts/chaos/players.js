import { setTimeout as delay } from 'node:timers/promises';
import { connect } from '../../dist/client/sdk/index.js';
import { RoomJudge } from './judge.js';

const MEMBERS = 3;
const STEP_MS = 100;
const DIRECTIONS = ['UP', 'RIGHT', 'DOWN', 'LEFT'];

/** An SDK client that keeps publishing, and steering or moving. It notes its longest wait for the room. */
class Player {
  #isPlaying = true;
  #servedAt = performance.now();
  #longestWait = 0;

  constructor(client, room, judge, random) {
    Object.assign(this, { client, room, judge, id: room.playerId });
    const { id } = this;
    judge.joined(id);
    room.subscribe('n', (number, from) => judge.heard(id, from, number));
    room.subscribe('owner', (owner) => judge.heardOwner(id, owner, performance.now()));
    room.on('removed', () => judge.lostSeat(id));
    room.on('playerLeft', (player) => judge.lostSeat(player.id));
    if (room.info.game !== 'snake') return;
    room.on('die', () => room.ready());
    room.on('tick', (state) => {
      judge.showed(id, state, this.#served());
      if (random() < 0.1) room.change(DIRECTIONS[Math.floor(random() * 4)]);
    });
    room.ready();
  }

  play() {
    const tasks = [this.#repeat((number) => this.#publish(number))];
    if (this.room.info.game === 'tally') tasks.push(this.#repeat((number) => this.#move(number)));
    this.done = Promise.all(tasks);
  }

  /** Since the last call. It includes the usual wait between two ticks or two answers, of 100 ms. */
  takeLongestWait() {
    const longest = Math.max(this.#longestWait, performance.now() - this.#servedAt);
    this.#longestWait = 0;
    return longest;
  }

  get isServed() {
    return this.room.status === 'closed' || performance.now() - this.#servedAt < 5 * STEP_MS;
  }

  get waitingText() {
    const { info, key, status } = this.room;
    const ms = Math.round(performance.now() - this.#servedAt);
    return `${this.id} of the ${info.game} room ${key} is ${status}, and has waited for ${ms} ms`;
  }

  stop() {
    this.#isPlaying = false;
    return this.done;
  }

  async #repeat(step) {
    for (let number = 1; this.#isPlaying && this.room.status !== 'closed'; number++) {
      // A refusal is only allowed once the seat is gone, which has been counted.
      const answered = step(number).catch((error) => this.room.status === 'closed' || Promise.reject(error));
      await Promise.all([answered, delay(STEP_MS)]);
    }
  }

  async #publish(number) {
    await this.room.publish('n', number);
    this.judge.acknowledged(
      this.id,
      number,
      this.room.info.game === 'snake' ? performance.now() : this.#served(),
    );
  }

  async #move(number) {
    const count = await this.room.ask(number);
    this.judge.moved(this.id, number, count, performance.now());
    const { moves, total } = this.room.state;
    const counted = Object.values(moves).reduce((sum, last) => sum + (last.at(-1)?.count ?? 0), 0);
    this.judge.checked(counted === total && moves[this.id].at(-1).count === count, this.room.state);
  }

  #served() {
    const now = performance.now();
    this.#longestWait = Math.max(this.#longestWait, now - this.#servedAt);
    this.#servedAt = now;
    return now;
  }
}

/** Three rooms of each kind. In each, one member takes whole states, against which the others' deltas are held. */
export async function seatPlayers(url, random, diary) {
  const kinds = [{ game: 'snake', tickRate: 10, bots: 2 }, { game: 'relay' }, { game: 'tally' }];
  const rooms = [];
  for (const options of [...kinds, ...kinds, ...kinds]) {
    // In an order that differs from the balancer's, so that every node owns some of the rooms.
    const clients = [await connect(url, { codecs: { snake: undefined } })];
    while (clients.length < MEMBERS) clients.push(await connect(url));
    const first = Math.floor(random() * MEMBERS);
    const [judge, players] = [new RoomJudge(), []];
    for (const client of [...clients.slice(first), ...clients.slice(0, first)]) {
      const room = await (players[0] ? client.join(players[0].room.key) : client.create(options));
      diary.watch(room);
      players.push(new Player(client, room, judge, random));
    }
    rooms.push({ judge, players, key: players[0].room.key });
  }
  for (const { players } of rooms) for (const player of players) player.play();
  return rooms;
}
