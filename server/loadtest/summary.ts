import type { Figures } from './tally.js';

/** Past this share of a core, late ticks may be the generator's own doing. */
const GENERATOR_FULL = 0.85;

export const percent = (share: number): string => `${(share * 100).toFixed(1)}%`;

const spread = ({ median, p99, max }: Figures['lateMs']): string =>
  `median ${median.toFixed(1)} ms, 99% ${p99.toFixed(1)} ms, worst ${max.toFixed(1)} ms`;

export function keepsUp({ onTime, tickShare, lostLinks }: Figures): boolean {
  return onTime >= 0.99 && tickShare >= 0.95 && !lostLinks;
}

function verdict(figures: Figures): string {
  if (figures.moves === 0 && !figures.lostLinks)
    return 'No bot made a move, so nothing was measured. Does the game wait for more players than --room-size?';
  if (keepsUp(figures)) return 'The server keeps up.';
  const isFull = figures.generatorLoad > GENERATOR_FULL;
  return `The server does not keep up.${isFull ? ' This machine was at its own limit, so the fault may lie here.' : ''}`;
}

export function summarize(figures: Figures): string {
  const { players, seconds, ticks, tickShare, onTime, lateMs, bytesDown, bytesUp, moves, gamesEnded } =
    figures;
  const refused = Object.entries(figures.refusals).map(([code, times]) => `${times} ${code}`);
  const timing =
    moves === undefined
      ? [
          `Ticks          ${ticks}, ${percent(tickShare)} of those due`,
          `On time        ${percent(onTime)} less than half a tick late`,
          `Lateness       ${spread(lateMs)}`,
        ]
      : [
          `Moves          ${moves}`,
          `On time        ${percent(onTime)} answered within 250 ms`,
          `Answers        ${spread(lateMs)}`,
        ];
  return [
    `Players        ${players} for ${seconds.toFixed(1)} s`,
    ...timing,
    ...(gamesEnded ? [`Games ended    ${gamesEnded}`] : []),
    `Bytes a tick   ${bytesDown.toFixed(1)} to each player, ${bytesUp.toFixed(1)} from each`,
    `Refusals       ${refused.join(', ') || 'none'}`,
    `Lost links     ${figures.lostLinks}`,
    '',
    verdict(figures),
  ].join('\n');
}
