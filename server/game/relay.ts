import type { Game } from './game.js';

/** No game at all: members, messages and positions. With no `step`, its rooms send no `tick`. */
export const relay: Game<null> = { name: 'relay', setup: () => null };
