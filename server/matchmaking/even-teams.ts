interface Party {
  size: number;
  /** The sum of its players' ratings. */
  total: number;
}

interface Team {
  size: number;
  /** Its free seats. */
  room: number;
  strength: number;
  /** The last team before it of the same size. */
  twin?: Team;
}

interface Piece<P extends Party = Party> {
  party: P;
  weight: number;
  team: Team;
}

/** Up to this many parties, every split is tried. */
const MOST_FOR_EVERY_SPLIT = 10;
const MOST_ROUNDS_OF_SWAPS = 8;
/** More than any rating. Where bots will play, it spreads the people over the teams before their ratings count. */
const WEIGHT_OF_A_PERSON = 1e6;

/**
 * Deals the parties of `lineUp` out again, so that the strongest team and the weakest are as close as can be.
 * A team is as strong as the sum of its ratings, which is also how a result is rated.
 */
export function evenTeams<P extends Party>(lineUp: P[][], sizes: number[]): P[][] {
  if (sizes.every((size) => size === 1)) return lineUp;
  const hasBots = lineUp.some(
    (parties, index) => parties.reduce((sum, { size }) => sum + size, 0) !== sizes[index],
  );
  const teams: Team[] = [];
  const pieces: Piece<P>[] = [];
  sizes.forEach((size, index) => {
    const team = { size, room: size, strength: 0, twin: teams.findLast((other) => other.size === size) };
    teams.push(team);
    for (const party of lineUp[index] as P[]) {
      pieces.push({ party, weight: party.total + (hasBots ? party.size * WEIGHT_OF_A_PERSON : 0), team });
    }
  });

  if (pieces.length <= MOST_FOR_EVERY_SPLIT) tryEverySplit(pieces, teams);
  else {
    for (const piece of pieces) put(piece, piece.team);
    for (let round = 0; round < MOST_ROUNDS_OF_SWAPS && swapForTheBetter(pieces, teams); ) round++;
  }
  return teams.map((team) => pieces.filter((piece) => piece.team === team).map(({ party }) => party));
}

function put(piece: Piece, team: Team): void {
  piece.team = team;
  team.strength += piece.weight;
  team.room -= piece.party.size;
}

function lift({ party, weight, team }: Piece): void {
  team.strength -= weight;
  team.room += party.size;
}

function move(piece: Piece, team: Team): void {
  lift(piece);
  put(piece, team);
}

function gapOf(teams: Team[]): number {
  let strongest = -Infinity;
  let weakest = Infinity;
  for (const { strength } of teams) {
    strongest = Math.max(strongest, strength);
    weakest = Math.min(weakest, strength);
  }
  return strongest - weakest;
}

function tryEverySplit(pieces: Piece[], teams: Team[]): void {
  let best: Team[] = [];
  let leastGap = Infinity;

  const place = (index: number): void => {
    const piece = pieces[index];
    if (!piece) {
      const gap = gapOf(teams);
      if (gap >= leastGap) return;
      leastGap = gap;
      best = pieces.map(({ team }) => team);
      return;
    }
    for (const team of teams) {
      if (leastGap === 0) return;
      // Teams of one size are interchangeable, so they are opened in order.
      if (team.room < piece.party.size || team.twin?.room === team.size) continue;
      put(piece, team);
      place(index + 1);
      lift(piece);
    }
  };
  place(0);
  for (const [index, piece] of pieces.entries()) piece.team = best[index] as Team;
}

/** Whether two teams come closer, and still fit, when this much passes from one to the other. */
const helps = (from: Team, to: Team, weight: number, seats: number): boolean =>
  to.room >= seats && from.room >= -seats && weight > 0 && weight < from.strength - to.strength;

/** Makes each move and swap that helps. Says whether there was any. */
function swapForTheBetter(pieces: Piece[], teams: Team[]): boolean {
  let hasChanged = false;
  for (const one of pieces) {
    for (const team of teams) {
      if (!helps(one.team, team, one.weight, one.party.size)) continue;
      move(one, team);
      hasChanged = true;
    }
    for (const other of pieces) {
      const from = one.team;
      if (!helps(from, other.team, one.weight - other.weight, one.party.size - other.party.size)) continue;
      move(one, other.team);
      move(other, from);
      hasChanged = true;
    }
  }
  return hasChanged;
}
