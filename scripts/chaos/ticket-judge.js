const SEATS = 4;

/** Counts what went wrong in a queue, from the states that its players saw. A state has the labels of its tickets. */
export class TicketJudge {
  partiesSplit = 0;
  errors = [];
  #states = new Map();
  /** By label: the room that the ticket's player was given, and its last waited time. */
  #given = new Map();
  #waits = new Map();
  #waitsForgotten = 0;

  get matches() {
    return this.#states.size;
  }

  waited(label, seconds) {
    // Two nodes may round one time differently.
    if (seconds < (this.#waits.get(label) ?? 0) - 1) this.#waitsForgotten += 1;
    this.#waits.set(label, seconds);
  }

  seated(label, roomId, state) {
    this.#given.set(label, roomId);
    this.#states.set(roomId, state);
  }

  failed(error) {
    this.errors.push(`${error.code}: ${error.message}`);
  }

  verdict() {
    const seats = [...this.#states].flatMap(([roomId, { labels }]) =>
      labels.map((label) => ({ label, roomId })),
    );
    return {
      ticketsMatchedTwice: seats.length - new Set(seats.map(({ label }) => label)).size,
      ghostSeats: seats.filter(({ label, roomId }) => this.#given.get(label) !== roomId).length,
      matchesBegunShort: [...this.#states.values()].filter(({ atFirstTick }) => atFirstTick !== SEATS).length,
      waitsForgotten: this.#waitsForgotten,
      searchesFailed: this.errors.length,
      partiesSplit: this.partiesSplit,
    };
  }
}
