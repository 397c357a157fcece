import type { Match } from '../../sdk/index.js';
import { botMark, ownMark } from '../stage/leaderboard-row.js';
import { swatch } from '../stage/swatch.js';
import { teamBadge, teamName } from '../stage/teams.js';
import type { View } from '../stage/view.js';
import { button } from '../ui/buttons.js';
import { type Child, h, playerName } from '../ui/dom.js';

type Player = Match['players'][number];

const MOST_LISTED = 48;

interface RosterOptions {
  teams: number | undefined;
  /** Without it, no side can be picked. */
  pickTeam?: ((team: number) => void) | undefined;
  showsReadiness: boolean;
}

/** All that a roster shows, for a card's identity. */
export const rosterIdentity = ({ players }: Match, view: View): unknown =>
  players.slice(0, MOST_LISTED).map((player) => [player, view.profiles.get(player.id)]);

const readiness = (ready: boolean): HTMLElement =>
  h(
    'span',
    { class: ready ? 'readiness is-ready' : 'readiness' },
    ready && '✓ ',
    h('span', {}, ready ? 'Ready' : 'Not ready'),
  );

const roundScore = (score: number | undefined): HTMLElement =>
  h(
    'span',
    { class: 'round-score', title: 'Score in this round' },
    h('span', { class: 'visually-hidden' }, 'Score '),
    String(score ?? '–'),
  );

function teamHeading(team: number, ownTeam: number | undefined, { pickTeam }: RosterOptions): HTMLElement {
  const name = teamName(team);
  const label: Child[] = ['Join', h('span', { class: 'visually-hidden' }, ` the ${name}`)];
  return h(
    'li',
    { class: 'row team-heading' },
    teamBadge(team),
    h('b', { class: 'grow' }, name),
    team === ownTeam
      ? h('span', { class: 'muted' }, 'Your team')
      : pickTeam && button('tool', () => pickTeam(team), ...label),
  );
}

/** The players of a match, by team if it has teams. After a round it has their scores. */
export function roster({ players, round, phase }: Match, view: View, options: RosterOptions): HTMLElement {
  const { snakes } = view.timeline.round;
  const scoreOf = ({ id }: Player): number => snakes.get(id)?.score ?? 0;
  const hasScores = phase === 'over' && players.some((player) => scoreOf(player) > 0);
  const listed = players
    // Bots are always ready, so people come first.
    .toSorted((a, b) => b.wins - a.wins || scoreOf(b) - scoreOf(a) || Number(!!a.bot) - Number(!!b.bot))
    .slice(0, MOST_LISTED);
  const row = ({ id, name, ready, wins, bot }: Player): HTMLElement =>
    h(
      'li',
      { class: 'row' },
      swatch(view.skins.of(id)),
      h(
        'span',
        { class: 'who grow' },
        playerName(view.profiles.get(id)?.name ?? name),
        id === view.ownId && ownMark(),
        bot && botMark(),
      ),
      hasScores && roundScore(snakes.get(id)?.score),
      round > 0 && h('span', { class: 'wins', title: 'Rounds won' }, `★${wins}`),
      options.showsReadiness && readiness(ready),
    );
  const ownTeam = view.timeline.teams.get(view.ownId ?? '');
  const rowsOfTeam = (team: number): HTMLElement[] => [
    teamHeading(team, ownTeam, options),
    ...listed.filter((player) => player.team === team).map(row),
  ];
  const rows = options.teams ? [...Array(options.teams).keys()].flatMap(rowsOfTeam) : listed.map(row);
  // It may scroll, and a keyboard needs the focus for that.
  const attributes = { class: options.teams ? 'roster has-teams' : 'roster', 'aria-label': 'Players' };
  return h('ul', { ...attributes, tabindex: rows.length > 3 && 0 }, ...rows);
}
