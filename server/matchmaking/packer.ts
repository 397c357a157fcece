interface Party {
  size: number;
}

/** For each team, the sizes of the parties in it. */
type Plan = number[][];

/** Fits whole parties into teams. Only their sizes matter, so it works each mix of sizes out once. */
export class Packer {
  readonly seats: number;
  readonly #teams: number[];
  readonly #largest: number;
  readonly #plans = new Map<string, Plan | null>();

  constructor(teams: number[]) {
    this.#teams = teams;
    this.#largest = Math.max(...teams);
    this.seats = teams.reduce((sum, size) => sum + size, 0);
  }

  /** Full teams of `first` and the earliest `others` that fit. With `allowsGaps`, the fullest that there are. */
  pack<P extends Party>(first: P, others: P[], allowsGaps: boolean): P[][] | undefined {
    const counts: number[] = new Array(this.#largest + 1).fill(0);
    let players = first.size;
    let plan: Plan | null = null;
    for (let next = 0; ; next++) {
      if (players >= this.seats) plan = this.#plan(0, first.size, counts);
      if (plan) break;
      if (next === others.length && !allowsGaps) return undefined;
      // After the last party, each empty seat counts as one more single player.
      const size = others[next]?.size ?? 1;
      counts[size] = (counts[size] as number) + 1;
      players += size;
    }

    const left = [first, ...others];
    return plan.map((sizes) => {
      const team: P[] = [];
      for (const size of sizes) {
        const index = left.findIndex((party) => party.size === size);
        if (index >= 0) team.push(left.splice(index, 1)[0] as P);
      }
      return team;
    });
  }

  /** Fills the teams from `team` on, with `counts[size]` parties of each size. One of the size `owed` must be among them. */
  #plan(team: number, owed: number, counts: number[]): Plan | null {
    const seats = this.#teams[team];
    if (seats === undefined) return owed === 0 ? [] : null;
    const key = `${team} ${owed} ${counts}`;
    let plan = this.#plans.get(key);
    if (plan !== undefined) return plan;

    const fill = (sizes: number[], room: number, most: number, stillOwed: number): Plan | null => {
      if (room === 0) {
        const rest = this.#plan(team + 1, stillOwed, counts);
        return rest && [sizes, ...rest];
      }
      for (let size = Math.min(room, most); size > 0; size--) {
        const count = counts[size];
        if (!count) continue;
        counts[size] = count - 1;
        const found = fill([...sizes, size], room - size, size, stillOwed);
        counts[size] = count;
        if (found) return found;
      }
      return null;
    };
    plan = owed > 0 && owed <= seats ? fill([owed], seats - owed, seats, 0) : null;
    // A later team of the same size would do no better for the party that is owed.
    if (!plan && (owed === 0 || owed > seats || this.#teams.slice(team).some((size) => size !== seats))) {
      plan = fill([], seats, seats, owed);
    }
    this.#plans.set(key, plan);
    return plan;
  }
}
