// A name is an alias that is known before its room exists, so that all who ask for it can meet. No key looks like one.
import { createHash } from 'node:crypto';

export const isRoomName = (alias: string): boolean => alias.startsWith('#');

/** A hash, so that neither the store nor the log has the label. */
export const nameOfLabel = (game: string, label: string): string =>
  `#label-${createHash('sha256')
    .update(JSON.stringify([game, label]))
    .digest('base64url')}`;

export const nameOfRematch = (endedRoomId: string): string => `#rematch-${endedRoomId}`;
