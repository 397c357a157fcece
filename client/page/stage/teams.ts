import type { Match } from '../../sdk/index.js';
import { svg } from '../ui/dom.js';
import { colorAt, cssColor } from './colors.js';
import type { Mark, Skin } from './patterns.js';
import './teams.css';

interface Team {
  name: string;
  color: number;
  mark: Mark;
  /** Its outline on a name tag, where a pattern would be too small to read. */
  emblem: string;
}

/** A team is named for the marks on its snakes, so no one needs its colour. */
const TEAMS: Team[] = [
  { name: 'Dots', color: colorAt(0), mark: 'dot', emblem: 'M6 1a5 5 0 1 0 0 10A5 5 0 0 0 6 1' },
  {
    name: 'Stripes',
    color: colorAt(1),
    mark: 'stripe',
    emblem: 'M.5 1H3v10H.5zm4.25 0h2.5v10h-2.5zM9 1h2.5v10H9z',
  },
  { name: 'Arrows', color: colorAt(2), mark: 'chevron', emblem: 'M1 .5 11.5 6 1 11.5 4 6z' },
  {
    name: 'Crosses',
    color: colorAt(3),
    mark: 'cross',
    emblem: 'M2.5.5 6 4 9.5.5l2 2L8 6l3.5 3.5-2 2L6 8l-3.5 3.5-2-2L4 6 .5 2.5z',
  },
];

const teamAt = (team: number): Team => TEAMS[team % TEAMS.length] as Team;

export const teamName = (team: number): string => teamAt(team).name;

export function teamSkin(team: number): Skin {
  const { color, mark } = teamAt(team);
  return { color, pattern: [mark, mark] };
}

export function teamBadge(team: number): SVGElement {
  const { color, emblem } = teamAt(team);
  const badge = svg('0 0 12 12', `team-badge team-${team}`, emblem);
  badge.style.fill = cssColor(color);
  return badge;
}

/** The rounds that each side of a series has won. The side of `firstId` comes first, or else the leader. */
export function seriesScore({ players }: Match, firstId: string | undefined): string {
  const first = players.find(({ id }) => id === firstId) ?? players.toSorted((a, b) => b.wins - a.wins)[0];
  const isWithFirst = ({ id, team }: Match['players'][number]): boolean =>
    team === undefined ? id === first?.id : team === first?.team;
  const winsOf = (isFirst: boolean): number =>
    Math.max(0, ...players.filter((player) => isWithFirst(player) === isFirst).map(({ wins }) => wins));
  return `${winsOf(true)}–${winsOf(false)}`;
}
