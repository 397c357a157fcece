import type { Match, SnakeOptions } from '../../shared/snake/state.js';
import { seatBots } from './bots/seats.js';
import { steerBots } from './bots/steer.js';
import { applySettings } from './configure.js';
import { closeIn } from './match/close-in.js';
import { startWhenReady, takeReady } from './match/lobby.js';
import { countDown, endRound, holdStill } from './match/round.js';
import { scoreSeries, startWhenAllAreHere } from './match/series.js';
import { battlesnakeStart, evenStart } from './match/starts.js';
import { arrangeTeams, placeNewcomers } from './match/teams.js';
import { isCounting, notePause, playCount } from './pause.js';
import { admit, applyRenames } from './roster.js';
import { eliminate } from './rules/eliminate.js';
import { feed, refill, scatterFood } from './rules/food.js';
import { hunger, move } from './rules/move.js';
import { reviveBots, spawnReady } from './rules/respawn.js';
import { eliminateInTeams } from './rules/team-mates.js';
import { turn } from './rules/turn.js';
import type { State } from './state.js';
import type { Stage } from './world.js';

function match(waiting: Stage[], play: Stage[]): Stage[] {
  const between = [holdStill, ...waiting];
  const phases: Record<Match['phase'], Stage[]> = {
    lobby: between,
    countdown: [holdStill, turn, countDown],
    playing: play,
    over: between,
  };
  const playPhase: Stage = (world, context) => {
    for (const stage of phases[world.match.phase]) stage(world, context);
  };
  return [takeReady, playPhase];
}

const ROUND = [steerBots, turn, move, feed, eliminate, closeIn, refill, endRound];
const TEAM_ROUND = [steerBots, turn, move, feed, eliminateInTeams, closeIn, refill, endRound];

const MODES: Record<SnakeOptions['mode'], Stage[]> = {
  arena: [seatBots, reviveBots, steerBots, turn, move, feed, eliminate, spawnReady, refill],
  rounds: match([seatBots, startWhenReady(evenStart)], ROUND),
  battlesnake: match(
    [seatBots, startWhenReady(battlesnakeStart)],
    [steerBots, turn, move, hunger, feed, eliminate, scatterFood, endRound],
  ),
};
const TEAMS = [placeNewcomers, ...match([seatBots, arrangeTeams, startWhenReady(evenStart)], TEAM_ROUND)];
const DUEL = match([startWhenAllAreHere], [...ROUND, scoreSeries]);
const DOUBLES = match([startWhenAllAreHere], [...TEAM_ROUND, scoreSeries]);

function stagesOf({ options: { mode, teams }, series }: State): Stage[] {
  if (series) return teams ? DOUBLES : DUEL;
  return teams ? TEAMS : MODES[mode];
}

export const playTick: Stage = (world, context) => {
  const { state } = world;
  state.tick = context.tick;
  if (state.deaths.length > 0) state.deaths = [];
  admit(world);
  applySettings(world);
  applyRenames(world);
  notePause(world, context);
  if (isCounting(state)) playCount(world, context);
  else for (const stage of stagesOf(state)) stage(world, context);
  state.frame = world.frame.finish();
};
