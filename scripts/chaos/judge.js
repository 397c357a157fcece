import { isDeepStrictEqual } from 'node:util';

/** What an old owner sent may still be on its way for this long after a new one is first heard. */
const IN_FLIGHT_MS = 250;

/** Counts what went wrong in one room, from what its members saw and nothing else. */
export class RoomJudge {
  counts = { callbacks: 0, moves: 0, states: 0 };
  #faults = { movesLost: 0, movesRepeated: 0, wrongStates: 0 };
  #members = new Map();
  #seatsLost = new Set();
  /** By owner and tick: the first state that a member showed. */
  #states = new Map();
  /** By the time at which an owner began: when a member first heard of it. */
  #owners = new Map();
  #hadTwoOwners = false;

  joined(id) {
    this.#members.set(id, { owner: 0, acknowledged: [], heard: new Map(), miscount: 0 });
  }

  lostSeat(id) {
    this.#seatsLost.add(id);
  }

  acknowledged(id, number, now) {
    this.counts.callbacks += 1;
    this.#members.get(id).acknowledged.push(number);
    this.#served(id, now);
  }

  heard(id, from, number) {
    const { heard } = this.#members.get(id);
    if (!heard.has(from)) heard.set(from, []);
    heard.get(from).push(number);
  }

  heardOwner(id, owner, now) {
    this.#members.get(id).owner = owner;
    if (!this.#owners.has(owner)) this.#owners.set(owner, now);
  }

  /** `count` is how many of this member's moves the game has played, which should be `number`. */
  moved(id, number, count, now) {
    const member = this.#members.get(id);
    const change = count - number - member.miscount;
    member.miscount += change;
    this.counts.moves += 1;
    this.#faults[change < 0 ? 'movesLost' : 'movesRepeated'] += Math.abs(change);
    this.#served(id, now);
  }

  /** Under one owner, all members must show the same state for a tick. */
  showed(id, state, now) {
    const key = `${this.#members.get(id).owner} ${state.tick}`;
    if (this.#states.has(key))
      this.checked(isDeepStrictEqual(this.#states.get(key), state), [this.#states.get(key), state]);
    else this.#states.set(key, structuredClone(state));
    if (this.#states.size > 500) this.#states.delete(this.#states.keys().next().value);
    this.#served(id, now);
  }

  checked(isRight, evidence) {
    this.counts.states += 1;
    if (isRight) return;
    this.#faults.wrongStates += 1;
    this.firstWrongState ??= JSON.stringify(evidence);
  }

  verdict() {
    const callbacks = { callbacksLost: 0, callbacksRepeated: 0, callbacksOutOfOrder: 0 };
    for (const [from, { acknowledged }] of this.#members) {
      for (const [id, { heard }] of this.#members) {
        if (id === from) continue;
        const numbers = heard.get(from) ?? [];
        const distinct = new Set(numbers);
        callbacks.callbacksLost += acknowledged.filter((number) => !distinct.has(number)).length;
        callbacks.callbacksRepeated += numbers.length - distinct.size;
        callbacks.callbacksOutOfOrder += numbers.filter(
          (number, index) => number < numbers[index - 1],
        ).length;
      }
    }
    return {
      ...callbacks,
      ...this.#faults,
      seatsLost: this.#seatsLost.size,
      roomsWithTwoOwners: Number(this.#hadTwoOwners),
    };
  }

  #served(id, now) {
    const { owner } = this.#members.get(id);
    for (const [other, heardAt] of this.#owners)
      if (other > owner && now > heardAt + IN_FLIGHT_MS) this.#hadTwoOwners = true;
  }
}
