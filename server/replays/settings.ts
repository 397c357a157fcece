import { count } from '../config/setting.js';

export const replaySettings = {
  replayDays: count('days for which a replay is kept', 30, 1, 36_500),
  replayTotalMb: count('megabytes of replays to keep; the oldest go first', 256, 1),
  replayFileMb: count('megabytes at which one recording stops', 8, 1, 256),
};
