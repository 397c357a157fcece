import type { SeriesResult } from '../../../shared/snake/series.js';
import type { Room, RoomInfo } from '../../sdk/index.js';
import { saved } from '../storage.js';

/** All that the result screen shows of a match. The tab keeps the last, for a reload after the server has let it go. */
export interface Outcome {
  key: string;
  playerId: string;
  match: NonNullable<RoomInfo['match']>;
  replay: string | null;
  result: SeriesResult;
}

export function keepOutcome({ key, playerId, info }: Room, result: unknown): Outcome {
  const outcome = { key, playerId, match: info.match, replay: info.replay, result } as Outcome;
  saved.outcome.set(JSON.stringify(outcome));
  return outcome;
}

export function keptOutcome(key: string | undefined): Outcome | undefined {
  const outcome: Outcome | undefined = JSON.parse(saved.outcome.get() ?? 'null') ?? undefined;
  return outcome?.key === key ? outcome : undefined;
}
