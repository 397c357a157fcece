import { count, seconds } from './setting.js';

const KIB = 1024;
const MIB = 1024 * KIB;

export const limitSettings = {
  maxPerAddress: count('connections from one address; 0 lifts every per-address limit', 256),
  maxRoomsPerMinute: count('new rooms from one address, with a burst of twice that', 60, 1),
  maxAccountsPerHour: count('new guest accounts from one address, with a burst of twice that', 1000, 1),
  maxWrongKeysPerMinute: count('wrong keys from one address, with a burst of twice that', 60, 1),
  maxMessageBytes: count("an event's arguments, or an HTTP body, as JSON", 16 * KIB, KIB, 16 * MIB),
  maxDepth: count('levels of nesting in a payload', 32, 4, 500),
  maxNameLength: count('characters in a name; a longer one is shortened', 32, 1, 64),
  maxEventsPerSecond: count('events from one socket, with a burst of twice that', 300, 10),
  maxBytesPerSecond: count('bytes from one socket, with a burst of twice that', 256 * KIB, KIB),
  maxDeliveriesPerSecond: count(
    "one member's messages times their receivers; each KiB counts as one more",
    10_000,
    100,
  ),
  maxRoomDeliveries: count("deliveries a second for all of one room's members together", 25_000, 100),
  maxNodeDeliveries: count("deliveries a second for all of this node's rooms together", 60_000, 100),
  maxQueuedBytes: count('output waiting for one socket, before its link is cut', 4 * MIB, 16 * KIB),
  maxStateBytes: count('a state, or its changes, as sent tick after tick', 256 * KIB, KIB),
  maxPeakStateBytes: count('a state as sent on joining, or a change that comes once', 16 * MIB, KIB),
  maxStateRate: count('bytes of states and changes that one room may send in a second', 32 * MIB, KIB),
  maxRoomBytes: count(
    'a room as it is stored; a warning comes from an eighth of this',
    32 * MIB,
    KIB,
    256 * MIB,
  ),
  maxCallSeconds: count(
    "how long one call of a game's function may take before its room is closed; 0 for no limit",
    10,
    0,
    3600,
  ),
  maxRooms: count('rooms on this node', 10_000, 1),
  maxLastingRooms: count('lasting rooms, on all nodes together', 10_000),
  maxLastingPerAddress: count('lasting rooms that one address has made', 20, 1),
  maxSpectators: count('spectators in one room', 100),
  backlogMessages: count('callbacks that a room keeps for members who are away', 10_000, 1),
  backlogBytes: count('their size', MIB, KIB),
  idleSeconds: seconds('how long a socket may sit outside any room', 120, 0.1),
};
