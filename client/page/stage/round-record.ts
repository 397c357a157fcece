import type { SnakeState } from '../../sdk/index.js';

/** What was seen of the latest round, since its result names only one survivor and keeps no dead snake. */
export class RoundRecord {
  /** How many died on the tick that ended it; 0 if that was not seen. */
  finalDeaths = 0;
  winningTeam: number | undefined;
  /** Each snake as it was last seen. */
  readonly snakes = new Map<string, { score: number; team?: number }>();
  private round: number | undefined;

  note({ match, snakes, deaths }: SnakeState): void {
    if (match?.phase !== 'over' || match.round !== this.round) {
      this.finalDeaths = 0;
      this.winningTeam = undefined;
    }
    if (match?.round !== this.round || match?.phase === 'lobby') this.snakes.clear();
    this.round = match?.round;
    if (!match) return;
    for (const { id, score, team } of snakes) this.snakes.set(id, { score, team });
    if (match.phase !== 'over') return;
    this.finalDeaths ||= deaths.length;
    // The survivors stay on the board, and are all of one team.
    this.winningTeam ??= snakes[0]?.team;
  }
}
