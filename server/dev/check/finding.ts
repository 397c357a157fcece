import type { GameProblem } from '../../game/problems.js';

export interface Finding {
  kind: GameProblem['kind'];
  /** Tells two mistakes of one kind apart. */
  where?: string;
  message: string;
}

export const keyOf = ({ kind, where = '' }: Pick<Finding, 'kind' | 'where'>): string => `${kind} ${where}`;

const OUR_FRAME = /[\\/]server[\\/](simulation|game|dev|watchdog)[\\/]|node_modules[\\/]|^node:/;

/** The file and line of the game's code that is nearest to the top of an error's stack. */
export function placeOf(error: unknown): string | undefined {
  const stack = String((error as Error | undefined)?.stack);
  const places = [...stack.matchAll(/^\s+at (?:.*? \()?(?:file:\/\/)?(.+:\d+):\d+\)?$/gm)].map(
    ([, place]) => place as string,
  );
  return places.find((place) => !OUR_FRAME.test(place))?.replace(`${process.cwd()}/`, '');
}
