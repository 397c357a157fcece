export interface Stored {
  readonly key: string;
  get(): string | undefined;
  set(value: string | undefined): void;
}

/** One stored text. Where the browser forbids storage, it lasts as long as the page. */
function stored(area: 'localStorage' | 'sessionStorage', name: string): Stored {
  const key = `snakepit.${name}`;
  let inMemory: string | undefined;
  return {
    key,
    get() {
      try {
        return inMemory ?? window[area].getItem(key) ?? undefined;
      } catch {
        return undefined;
      }
    },
    set(value) {
      // Kept only on a failure, or it would hide what another tab stores later.
      inMemory = undefined;
      try {
        if (value === undefined) window[area].removeItem(key);
        else window[area].setItem(key, value);
      } catch {
        inMemory = value;
      }
    },
  };
}

export const saved = {
  name: stored('localStorage', 'name'),
  color: stored('localStorage', 'color'),
  hideKey: stored('localStorage', 'hide-key'),
  rooms: stored('localStorage', 'rooms'),
  muted: stored('localStorage', 'muted'),
  lookAhead: stored('localStorage', 'look-ahead'),
  bestScore: stored('localStorage', 'best-score'),
  nickname: stored('localStorage', 'nickname'),
  playedName: stored('localStorage', 'played-name'),
  board: stored('localStorage', 'board'),
  period: stored('localStorage', 'period'),
  mutedMembers: stored('sessionStorage', 'muted-members'),
  token: stored('sessionStorage', 'token'),
  seatKey: stored('sessionStorage', 'seat-key'),
  seatToken: stored('sessionStorage', 'seat-token'),
  quickPlayKey: stored('sessionStorage', 'quick-play-key'),
  matchKey: stored('sessionStorage', 'match-key'),
  outcome: stored('sessionStorage', 'outcome'),
  deadScores: stored('sessionStorage', 'dead-scores'),
  partyKey: stored('sessionStorage', 'party-key'),
  searchStart: stored('sessionStorage', 'search-start'),
  call: stored('sessionStorage', 'call'),
};
