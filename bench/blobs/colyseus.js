// The blobs' state for Colyseus: the rules run on plain objects, which are copied into 16-bit fields.
import { StateView, schema, t } from '@colyseus/schema';
import {
  addBlob,
  createWorld,
  indexOf,
  PELLETS,
  removeBlob,
  SIGHT,
  SPEED,
  STEPS_PER_UNIT,
  sees,
  step,
} from './rules.js';

const Blob = schema({ name: t.string(), x: t.uint16(), y: t.uint16(), mass: t.uint16() }, 'Blob');
const Pellet = schema({ x: t.uint16(), y: t.uint16() }, 'Pellet');
export const STATES = {
  all: schema({ blobs: t.map(Blob), pellets: t.map(Pellet) }, 'All'),
  near: schema({ blobs: t.map(Blob).view(), pellets: t.map(Pellet).view() }, 'Near'),
};

function place(mirror, { x, y }) {
  mirror.x = Math.round(x * STEPS_PER_UNIT);
  mirror.y = Math.round(y * STEPS_PER_UNIT);
  return mirror;
}

/**
 * Keeps a world, its schema state and, unless the kind is `all`, a StateView for each player. In `near` it looks at every
 * pellet for each player, as a `viewFor` does. In `edges` it finds in a grid those that may have entered or left.
 */
export class MirroredWorld {
  /** In the order of the world's blobs. */
  players = [];

  constructor(kind, seed) {
    this.isNear = kind !== 'all';
    this.usesGrid = kind === 'edges';
    this.world = createWorld(seed);
    this.state = new STATES[this.isNear ? 'near' : 'all']();
    this.pellets = this.world.pellets.map((pellet) => place(new Pellet(), pellet));
    for (const [id, mirror] of this.pellets.entries()) this.state.pellets.set(String(id), mirror);
  }

  /** Returns the player's view, if it has one. */
  join(id, name) {
    addBlob(this.world, id, name);
    const blob = this.world.blobs.at(-1);
    const mirror = place(new Blob({ name, mass: blob.mass }), blob);
    this.state.blobs.set(id, mirror);
    const sight = this.isNear && {
      view: new StateView(),
      seesPellet: new Uint8Array(PELLETS),
      seesBlob: [],
      isNew: true,
    };
    this.players.push({ blob, mirror, ...sight });
    return sight ? sight.view : undefined;
  }

  leave(id) {
    const index = this.players.findIndex(({ blob }) => blob.id === id);
    removeBlob(this.world, id);
    this.players.splice(index, 1);
    for (const { seesBlob } of this.players) seesBlob?.splice(index, 1);
    this.state.blobs.delete(id);
  }

  step() {
    const { world, pellets, players } = this;
    const eaten = [];
    step(world, (index) => eaten.push(index));
    for (const index of eaten) place(pellets[index], world.pellets[index]);
    for (const { blob, mirror } of players) place(mirror, blob).mass = blob.mass;
    if (this.isNear) for (const player of players) this.look(player, eaten);
  }

  /** The pellets that may have entered or left a player's sight: the eaten ones, and those along its four edges. */
  suspects(player, eaten) {
    const { grid } = indexOf(this.world);
    const { x, y } = player.blob;
    const found = eaten.slice();
    grid.collect(x - SIGHT, y, SPEED, SIGHT + SPEED, found);
    grid.collect(x + SIGHT, y, SPEED, SIGHT + SPEED, found);
    grid.collect(x, y - SIGHT, SIGHT + SPEED, SPEED, found);
    return grid.collect(x, y + SIGHT, SIGHT + SPEED, SPEED, found);
  }

  /** Flags of our own spare the view a call for each thing that stays in or out of sight. */
  look(player, eaten) {
    const { blob, view, seesBlob, seesPellet } = player;
    const { players, pellets, world } = this;
    for (let index = 0; index < players.length; index++) {
      const isSeen = sees(blob, players[index].blob);
      if (isSeen === (seesBlob[index] === true)) continue;
      seesBlob[index] = isSeen;
      if (isSeen) view.add(players[index].mirror);
      else view.remove(players[index].mirror);
    }
    const suspects = this.usesGrid && !player.isNew ? this.suspects(player, eaten) : undefined;
    player.isNew = false;
    for (let at = 0, count = suspects?.length ?? PELLETS; at < count; at++) {
      const index = suspects ? suspects[at] : at;
      const isSeen = sees(blob, world.pellets[index]);
      if (isSeen === (seesPellet[index] === 1)) continue;
      seesPellet[index] = isSeen ? 1 : 0;
      if (isSeen) view.add(pellets[index]);
      else view.remove(pellets[index]);
    }
  }
}
