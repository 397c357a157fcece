interface Party {
  size: number;
}

/** For each team, the sizes of the parties in it. */
type Plan = number[][];

/** A party that must play, and how many others of each size may. */
interface Mix {
  owed: number;
  counts: number[];
  plan: Plan | null;
  /** The same with one more party, by its size. */
  next: Mix[];
}

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** Fits whole parties into teams. Only their sizes matter, so it works each mix of sizes out once. */
export class Packer {
  readonly seats: number;
  readonly #teams: number[];
  readonly #plans = new Map<string, Plan | null>();
  readonly #mixes = new Map<string, Mix>();
  /** By size: a party alone, and whether all the parties that there are could make a match with it. */
  readonly #starts: { mix: Mix; couldSeat: boolean }[] = [];

  constructor(teams: number[], parties: Party[]) {
    this.#teams = teams;
    this.seats = sum(teams);
    const none: number[] = new Array(Math.max(...teams) + 1).fill(0);
    const all = none.slice();
    for (const { size } of parties) all[size] = (all[size] as number) + 1;
    all.forEach((count, size) => {
      if (count === 0) return;
      const couldSeat = this.#plan(0, size, all.with(size, count - 1)) !== null;
      this.#starts[size] = { mix: this.#mix(size, none), couldSeat };
    });
  }

  couldSeat(size: number): boolean {
    return this.#starts[size]?.couldSeat === true;
  }

  /** Full teams of `first` and the earliest `others` that fit. With `allowsGaps`, the fullest that there are. */
  pack<P extends Party>(first: P, others: P[], allowsGaps: boolean): P[][] | undefined {
    let mix = this.#starts[first.size]?.mix as Mix;
    for (let count = 0; !mix.plan; count++) {
      if (count === others.length && !allowsGaps) return undefined;
      // After the last party, each empty seat counts as one more single player.
      const size = others[count]?.size ?? 1;
      const { owed, counts, next } = mix;
      mix = next[size] ?? this.#mix(owed, counts.with(size, (counts[size] as number) + 1));
      next[size] = mix;
    }

    const left: (P | undefined)[] = [first, ...others];
    return mix.plan.map((sizes) => {
      const team: P[] = [];
      for (const size of sizes) {
        const index = left.findIndex((party) => party?.size === size);
        if (index < 0) continue;
        team.push(left[index] as P);
        left[index] = undefined;
      }
      return team;
    });
  }

  #mix(owed: number, counts: number[]): Mix {
    const key = `${owed} ${counts}`;
    let mix = this.#mixes.get(key);
    if (mix) return mix;
    mix = { owed, counts, plan: this.#plan(0, owed, counts), next: [] };
    this.#mixes.set(key, mix);
    return mix;
  }

  /** Whether there are players enough for the teams from `team` on. It spares most searches that would fail. */
  #hasEnough(team: number, owed: number, counts: number[]): boolean {
    const teams = this.#teams.slice(team);
    const largest = counts.length - 1;
    // A party that leaves one seat in its team plays only beside a single player.
    const needsSingle = largest > 2 && teams.every((size) => size === largest) ? largest - 1 : 0;
    const singles = (counts[1] as number) + (owed === 1 ? 1 : 0);
    const players = counts.map(
      (count, size) => size * (size === needsSingle ? Math.min(count, singles) : count),
    );
    return owed + sum(players) >= sum(teams);
  }

  /** Fills the teams from `team` on, with `counts[size]` parties of each size. One of the size `owed` must be among them. */
  #plan(team: number, owed: number, counts: number[]): Plan | null {
    const seats = this.#teams[team];
    if (seats === undefined) return owed === 0 ? [] : null;
    if (!this.#hasEnough(team, owed, counts)) return null;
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
