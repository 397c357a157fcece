import type { FrameEncoder } from '../../shared/frames.js';
import type { SightLists } from '../../shared/sight/area.js';
import type { Accounts } from '../accounts/accounts.js';
import type { Config } from '../config/settings.js';
import type { Game } from '../game/game.js';
import type { BlockedWords } from '../guard/blocked-words.js';
import type { JournalFolder } from '../journal/folder.js';
import type { Log } from '../log.js';
import type { Searches } from '../matchmaking/queues/searches.js';
import type { Metrics } from '../metrics.js';
import type { NodeBudget } from '../node/delivery-budget.js';
import type { GameFaults } from '../node/game-faults.js';
import type { Hooks } from '../node/hooks.js';
import type { Throttle } from '../node/throttle.js';
import type { Ticker } from '../node/ticker.js';
import type { DevTools } from './play/debugger.js';
import type { ReplaySink } from './play/recording.js';

/** What all the rooms of one server share. */
export interface RoomContext {
  config: Config;
  games: ReadonlyMap<string, Game>;
  /** The codec for games that have none of their own. */
  createEncoder(precision?: number, sightLists?: SightLists): FrameEncoder;
  hooks: Hooks;
  accounts: Accounts;
  queues: Searches;
  ticker: Ticker;
  throttle: Throttle;
  nodeBudget: NodeBudget;
  blockedWords: BlockedWords;
  faults: GameFaults;
  replays: ReplaySink;
  journals: JournalFolder;
  metrics: Metrics;
  log: Log;
  devTools?: DevTools | undefined;
}
