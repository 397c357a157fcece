import type { Game } from './game/game.js';
import type { CheckOptions, GameCheck } from './game/problems.js';

/**
 * Plays a game at random, and finds its mistakes.
 *
 * @example
 * const { problems } = await checkGame(pong, { seconds: 2 });
 * expect(problems).toEqual([]);
 */
export async function checkGame<
  State,
  Options extends object,
  View extends object,
  Input,
  Reply,
  OwnView extends object,
>(game: Game<State, Options, View, Input, Reply, OwnView>, options: CheckOptions = {}): Promise<GameCheck> {
  // biome-ignore lint/style/noRestrictedImports: only a call loads it, and a server makes none
  const { runCheck } = await import('./dev/check/run-check.js');
  return runCheck(game as Game, options);
}
