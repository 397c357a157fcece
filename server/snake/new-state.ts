import type { Random } from '../game/random.js';
import { newMatch } from './match/progress.js';
import type { Settings, State } from './state.js';

export function newState({ options, tickRate }: Settings, random: Random): State {
  return {
    options,
    tickRate,
    tick: 0,
    random,
    players: [],
    benched: [],
    snakes: [],
    food: [],
    deaths: [],
    match: newMatch(options),
    episode: 1,
    frame: '',
    arrivals: [],
    departures: [],
    readied: [],
    nextSettings: null,
    botsAreStale: true,
  };
}
