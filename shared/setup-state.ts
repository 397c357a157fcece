import type { InitSetup } from './events.js';

const SETUP_FIELDS = ['clientId', 'room', 'players', 'peers', 'shadowed'];

/** The game's state in `init setup`, with its keys in their order. */
export function stateOf(setup: InitSetup): object {
  const shadowed = new Map(Object.entries(setup.shadowed ?? {}));
  const fields = Object.entries(setup).filter(([key]) => !SETUP_FIELDS.includes(key) || shadowed.has(key));
  return Object.fromEntries([...fields, ...shadowed]);
}
