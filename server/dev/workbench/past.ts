// A journal's ticks, played again.
import { messageOf } from '../../../shared/errors.js';
import { throughJson } from '../../game/plain-json.js';
import type { Entry, Journal, Stretch } from '../../journal/format.js';
import { Playback } from '../../journal/playback.js';
import type { Played } from '../history.js';
import { RECENT_TICKS } from '../tick-watcher.js';
import type { Moment } from './match.js';

/** A stretch doesn't say, so the nearest `away` or `back` must. */
function wasAway({ stretches }: Journal, playerId: string, tick: number): boolean {
  const changes = stretches
    .flatMap(({ entries }) => entries)
    .filter((entry) => (entry.type === 'away' || entry.type === 'back') && entry.playerId === playerId);
  const last = changes.findLast(({ at }) => at < tick);
  return last ? last.type === 'away' : changes[0]?.type === 'back';
}

/** Plays on to the next stored state, and says if the game arrives elsewhere. */
function differenceAhead(playback: Playback): string | undefined {
  try {
    for (let played = playback.next(); played; played = playback.next())
      if (played.difference || !played.entry) return played.difference;
  } catch {
    // It lies after the tick that is shown.
  }
  return undefined;
}

/** If the game throws on the way, the moment is the last that it reached. */
export function momentAt({ game, journal }: Played, tick: number): Moment {
  const playback = new Playback(game, journal, tick - RECENT_TICKS + 1);
  const { simulation } = playback;
  const ticks = [throughJson(simulation.save())];
  let warning: string | undefined;
  try {
    while (simulation.tick < tick) {
      const before = simulation.tick;
      const played = playback.next();
      if (!played) break;
      warning ??= played.difference;
      if (simulation.tick !== before && simulation.tick > tick - RECENT_TICKS)
        ticks.push(throughJson(simulation.save()));
    }
  } catch (error) {
    warning = `The game throws on the way to this tick: ${messageOf(error)}`;
  }
  const { wakeIn } = simulation;
  const players = playback.table.players.map(({ id, name }) => {
    return { id, name, isBot: simulation.bots.isBot(id), isAway: wasAway(journal, id, tick) };
  });
  const isRecent = (saved: { tick: number }): boolean =>
    saved === ticks.at(-1) || saved.tick > tick - RECENT_TICKS;
  return {
    game,
    ticks: ticks.filter(isRecent),
    wakeIn,
    players,
    warning: warning ?? differenceAhead(playback),
  };
}

/** The journal as if it had been taken at this tick. */
export function cutAt({ game, journal }: Played, tick: number): Journal {
  const stretches = journal.stretches.filter(({ saved }) => saved.tick <= tick);
  const open = stretches.pop() as Stretch;
  const playback = new Playback(game, { ...journal, failure: undefined, stretches: [open] });
  const { simulation } = playback;
  const entries: Entry[] = [];
  while (simulation.tick < tick) {
    const at = simulation.tick;
    const entry = playback.next()?.entry;
    if (!entry) break;
    entries.push(entry.type === 'step' ? { ...entry, at, count: undefined } : entry);
  }
  stretches.push({ ...open, entries });
  if (entries.length > 0)
    stretches.push({ ...playback.table, saved: simulation.save(), wakeIn: simulation.wakeIn, entries: [] });
  return throughJson({ ...journal, failure: undefined, stretches });
}
