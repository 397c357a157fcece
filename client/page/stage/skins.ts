import { colorAt, DEALT_COLORS, OWN_COLOR } from './colors.js';
import { PATTERNS, type Pattern, type Skin } from './patterns.js';
import { teamSkin } from './teams.js';

/** Deals each snake a pattern that no other has, while they last, and a colour unless its player chose one. A team wears its own. */
export class Skins {
  private readonly numbers = new Map<string, number>();
  private readonly taken = new Set<number>();

  constructor(
    private readonly ownId: string | undefined,
    private readonly choiceOf: (id: string) => number | undefined,
    private readonly teamOf?: (id: string) => number | undefined,
  ) {
    // The player's own pattern is the same in every room.
    if (ownId) this.deal(ownId);
  }

  of(id: string, team = this.teamOf?.(id)): Skin {
    if (team !== undefined) return teamSkin(team);
    const number = this.numbers.get(id) ?? this.deal(id);
    const choice = this.choiceOf(id);
    const dealt = id === this.ownId ? OWN_COLOR : colorAt(number % DEALT_COLORS);
    return {
      color: choice === undefined ? dealt : colorAt(choice),
      pattern: PATTERNS[number % PATTERNS.length] as Pattern,
    };
  }

  /** Takes back the skins of those who have left. */
  keepOnly(present: { id: string }[]): void {
    const ids = new Set(present.map(({ id }) => id));
    for (const [id, number] of this.numbers) {
      if (ids.has(id) || id === this.ownId) continue;
      this.numbers.delete(id);
      this.taken.delete(number);
    }
  }

  private deal(id: string): number {
    let number = 0;
    while (this.taken.has(number)) number++;
    this.taken.add(number);
    this.numbers.set(id, number);
    return number;
  }
}
