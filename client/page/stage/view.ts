import type { Direction, Player } from '../../sdk/index.js';
import { Skins } from './skins.js';
import type { Motion, Timeline } from './timeline.js';

/** What the board, the name tags and the leaderboard all show, for a live room and for a replay. */
export class View {
  readonly skins: Skins;
  /** What players have chosen, which may be newer than the names in the state. */
  readonly profiles = new Map<string, Pick<Player, 'name' | 'color'>>();
  /** The snake that the camera is on. */
  followed: string | undefined;
  /** A turn that was pressed and that the server has not made yet. */
  glance: Direction | undefined;
  /** Where the player's own snake is drawn, while it looks ahead. */
  ownMotion: (() => Motion | undefined) | undefined;
  wrap = false;
  speaking: ReadonlySet<string> = new Set();
  readonly emotes = new Map<string, string>();

  constructor(
    readonly timeline: Timeline,
    readonly ownId?: string,
  ) {
    this.skins = new Skins(
      ownId,
      (id) => this.profiles.get(id)?.color,
      (id) => timeline.teams.get(id),
    );
  }

  get isPlaying(): boolean {
    return this.ownId !== undefined && this.timeline.snakes.has(this.ownId);
  }

  nameOf(id: string): string | undefined {
    const { match, benched } = this.timeline.state;
    const entrant = this.profiles.get(id) ?? this.timeline.find(id);
    return (entrant ?? (match?.players ?? benched)?.find((player) => player.id === id))?.name;
  }

  /** Keeps the camera on a living snake: one's own, else the chosen one, else a team-mate, else its killer, else the leader. */
  refocus(): void {
    const { snakes, state } = this.timeline;
    if (this.isPlaying) this.followed = this.ownId;
    if (this.followed && snakes.has(this.followed)) return;
    // In the arena it stays where the player died, for a look at what happened.
    if (this.followed && this.followed === this.ownId && !state.match) return;
    const killer = state.deaths.find(({ id }) => id === this.followed)?.by;
    const leader = state.snakes.reduce(
      (best, snake) => (best && best.score >= snake.score ? best : snake),
      state.snakes[0],
    );
    const ownTeam = this.timeline.teams.get(this.ownId ?? '');
    const mate = ownTeam === undefined ? undefined : state.snakes.find(({ team }) => team === ownTeam);
    if (mate) this.followed = mate.id;
    else this.followed = killer && snakes.has(killer) ? killer : leader?.id;
  }

  follow(id: string): void {
    if (!this.isPlaying && this.timeline.snakes.has(id)) this.followed = id;
  }

  followNext(step: 1 | -1): void {
    const { snakes } = this.timeline.state;
    const index = snakes.findIndex(({ id }) => id === this.followed);
    const next = snakes.at((index + step) % snakes.length);
    if (next) this.follow(next.id);
  }
}
