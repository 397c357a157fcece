import type { Match, SnakeOptions } from '../../shared/snake/state.js';
import { seatBots } from './bots/seats.js';
import { steerBots } from './bots/steer.js';
import { applySettings } from './configure.js';
import { closeIn } from './match/close-in.js';
import { startWhenReady, takeReady } from './match/lobby.js';
import { countDown, endRound, holdStill } from './match/round.js';
import { battlesnakeStart, evenStart, type Start } from './match/starts.js';
import { isCounting, notePause, playCount } from './pause.js';
import { admit, applyRenames } from './roster.js';
import { eliminate } from './rules/eliminate.js';
import { feed, refill, scatterFood } from './rules/food.js';
import { hunger, move } from './rules/move.js';
import { reviveBots, spawnReady } from './rules/respawn.js';
import { turn } from './rules/turn.js';
import type { Stage } from './world.js';

function match(start: Start, play: Stage[]): Stage[] {
  const waiting = [holdStill, seatBots, startWhenReady(start)];
  const phases: Record<Match['phase'], Stage[]> = {
    lobby: waiting,
    countdown: [holdStill, turn, countDown],
    playing: [...play, endRound],
    over: waiting,
  };
  const playPhase: Stage = (world, context) => {
    for (const stage of phases[world.match.phase]) stage(world, context);
  };
  return [takeReady, playPhase];
}

const MODES: Record<SnakeOptions['mode'], Stage[]> = {
  arena: [seatBots, reviveBots, steerBots, turn, move, feed, eliminate, spawnReady, refill],
  rounds: match(evenStart, [steerBots, turn, move, feed, eliminate, closeIn, refill]),
  battlesnake: match(battlesnakeStart, [steerBots, turn, move, hunger, feed, eliminate, scatterFood]),
};

export const playTick: Stage = (world, context) => {
  const { state } = world;
  state.tick = context.tick;
  if (state.deaths.length > 0) state.deaths = [];
  admit(world);
  applySettings(world);
  applyRenames(world);
  notePause(world, context);
  if (isCounting(state)) playCount(world, context);
  else for (const stage of MODES[state.options.mode]) stage(world, context);
  state.frame = world.frame.finish();
};
