import type { ServerInfo } from '../shared/room-types.js';
import type { Accounts } from './accounts/accounts.js';
import type { AccountReads } from './accounts/reads.js';
import type { Config } from './config/settings.js';
import type { Directory } from './directory/directory.js';
import type { Game } from './game/game.js';
import type { SessionTokens } from './guard/access.js';
import type { Addresses } from './guard/addresses.js';
import type { Ice } from './ice/index.js';
import type { Log } from './log.js';
import type { Machine, Passes } from './machine.js';
import type { Lobby } from './matchmaking/lobby.js';
import type { NamedRooms } from './matchmaking/named-rooms.js';
import type { Queues } from './matchmaking/queues/queues.js';
import type { QuickPlay } from './matchmaking/quick-play.js';
import type { Rematches } from './matchmaking/rematches.js';
import type { Metrics } from './metrics.js';
import type { Hooks } from './node/hooks.js';

/** What a directory also tells when it is one node of many. */
export interface ClusterNode {
  /** False while the node is out of touch with the others. */
  readonly isReady: boolean;
  readonly addresses: Passes & { all(): Promise<string[]> };
}

/** What the sockets and the HTTP routes work with. */
export interface Services {
  config: Config;
  log: Log;
  metrics: Metrics;
  games: ReadonlyMap<string, Game>;
  hooks: Hooks;
  directory: Directory & Partial<ClusterNode>;
  accounts: Accounts;
  accountReads: AccountReads;
  sessions: SessionTokens;
  quickPlay: QuickPlay;
  queues: Queues;
  lobby: Lobby;
  namedRooms: NamedRooms;
  rematches: Rematches;
  addresses: Addresses;
  ice: Ice;
  /** Under `--workers`. */
  machine: Machine | undefined;
  /** The options of a quick-play room of the built-in game, when the player names no option. */
  quickPlayDefaults: { game: string; [option: string]: unknown };
  /** What the built-in game adds to `GET /api/info`. */
  about: Pick<ServerInfo, 'webhookBots' | 'maxBots'>;
  /** While `draining`, only /readyz knows that the end is near. */
  phase: 'running' | 'draining' | 'stopping';
}
