// Weng and Lin, "A Bayesian Approximation Method for Online Ranking" (2011), with the Plackett-Luce model.

/** A belief about a player's skill: its mean and its standard deviation. */
export interface Skill {
  mu: number;
  sigma: number;
}

/** A team, or one player. A lower place is better, and equal places tie. */
export interface Side {
  place: number;
  players: Skill[];
}

export const FIRST_SKILL: Skill = { mu: 25, sigma: 25 / 3 };
/** How much a performance strays from the skill. */
const BETA = 25 / 6;
/** Doubt that each match adds, so that a rating never sets. */
const TAU = 25 / 300;
/** The least share of its variance that a match leaves. */
const KAPPA = 0.0001;

/** The whole number that players see. It starts at 1,000. */
export const shownRating = ({ mu }: Pick<Skill, 'mu'>): number => Math.round(mu * 40);

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const varianceOf = ({ sigma }: Skill): number => sigma ** 2 + TAU ** 2;

/** Each player's skill after a match, in the order given. */
export function rate(sides: Side[]): Skill[][] {
  const totals = sides.map(({ place, players }) => ({
    place,
    players,
    mu: sum(players.map(({ mu }) => mu)),
    variance: sum(players.map(varianceOf)),
  }));
  const c = Math.sqrt(sum(totals.map(({ variance }) => variance + BETA ** 2)));

  // Each place is a contest among the sides that did no better. Its best mean is taken off, so `exp` cannot overflow.
  const contests = [...new Set(sides.map(({ place }) => place))].map((place) => {
    const rivals = totals.filter((side) => side.place >= place);
    const best = Math.max(...rivals.map(({ mu }) => mu));
    const weight = sum(rivals.map(({ mu }) => Math.exp((mu - best) / c)));
    return { place, best, weight, winners: rivals.filter((side) => side.place === place).length };
  });

  return totals.map((side) => {
    let surprise = 0;
    let information = 0;
    for (const { place, best, weight, winners } of contests) {
      if (place > side.place) continue;
      const chance = Math.exp((side.mu - best) / c) / weight;
      surprise += (place === side.place ? 1 / winners : 0) - chance;
      information += chance * (1 - chance);
    }
    const gamma = Math.sqrt(side.variance) / c;
    return side.players.map((player) => {
      const variance = varianceOf(player);
      const kept = Math.max(1 - (variance / c ** 2) * gamma * information, KAPPA);
      return { mu: player.mu + (variance / c) * surprise, sigma: Math.sqrt(variance * kept) };
    });
  });
}

export const FIRST_RATING = { value: shownRating(FIRST_SKILL), matches: 0 };
