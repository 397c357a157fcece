import type { Config } from '../../config/settings.js';
import { Recorder } from '../../journal/recorder.js';
import type { Simulation } from '../../simulation/simulation.js';
import type { RoomRecord } from '../record.js';

/** Storing a state costs about as much as a tick or two. */
const CHECK_EVERY = 100;
/** A move costs far more than a tick. */
const CHECK_EVERY_TURNS = 20;

/** From the state that the room has on this node. */
export function startJournal(
  simulation: Simulation,
  { common, seats }: RoomRecord,
  options: object,
  { journalSeconds, journalMb }: Config,
): Recorder {
  const players = seats.filter(({ spectator }) => !spectator).map(({ id, name }) => ({ id, name }));
  const checkEvery = simulation.game.turnBased ? CHECK_EVERY_TURNS : CHECK_EVERY;
  return new Recorder(
    simulation,
    { options, tickRate: common.tickRate, maxPlayers: common.maxPlayers, players },
    { seconds: journalSeconds, mostBytes: journalMb * 2 ** 20, checkEvery },
  );
}
