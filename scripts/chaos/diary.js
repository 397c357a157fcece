/** Tells on stderr, with the time, of each fault and of each player who lost a seat. */
export class Diary {
  #startedAt = performance.now();
  #lastFault = 'no fault';

  say = (text) => console.error(`${this.#seconds().padStart(6)} ${text}`);

  fault(name) {
    this.#lastFault = `"${name}" at ${this.#seconds()}`;
    this.say(name);
  }

  /** Returns a function that stops it. */
  watch(room) {
    const { game } = room.info;
    let status = `${room.status} since ${this.#seconds()}`;
    room.on('status', (next) => {
      if (next !== 'closed') status = `${next} since ${this.#seconds()}`;
    });
    return room.on('removed', ({ code, message }) => {
      const who = `${room.playerId} of the ${game} room ${room.key}, ${status},`;
      this.say(`${who} was removed after ${this.#lastFault}: ${code}: ${message}`);
    });
  }

  #seconds() {
    return ((performance.now() - this.#startedAt) / 1000).toFixed(1);
  }
}
