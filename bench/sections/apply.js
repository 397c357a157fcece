// What a client spends on one frame, with no sockets.
import assert from 'node:assert';
import { Decoder, Encoder } from '@colyseus/schema';
import { StateStream } from '../../dist/client/sdk/state-stream.js';
import { seedRandom } from '../../dist/server/game/random.js';
import { copyJson } from '../../dist/shared/copy-json.js';
import { decodePatches } from '../../dist/shared/patch/decoder.js';
import { createPatchEncoder } from '../../dist/shared/patch/encoder.js';
import { MirroredWorld, STATES } from '../blobs/colyseus.js';
import { nextTurn, STEPS_PER_UNIT, steer } from '../blobs/rules.js';
import { games } from '../blobs/snakepit.js';
import { cpuMicrosOf, interleave, target } from '../measure.js';

const TICKS = 2000;
const PLAYERS = 50;
const KINDS = ['all', 'near'];

Encoder.BUFFER_SIZE = 64 * 1024;

/** Plays one room, and keeps what its first player would get in each form, from a whole state on. */
function record(kind) {
  const game = games[kind];
  const mirrored = new MirroredWorld(kind, 1);
  const { world } = mirrored;
  const theirs = new Encoder(mirrored.state);
  const ids = Array.from({ length: PLAYERS }, (_, index) => `player${index + 10}`);
  const [view] = ids.map((id, index) => mirrored.join(id, `Player ${index}`));
  const viewsAt = (tick) => [{ tick, ...game.view?.(world) }, game.viewFor?.(world, ids[0])];
  const wholeAt = (tick) => JSON.stringify(Object.assign({}, ...viewsAt(tick)));
  const ours = createPatchEncoder(game.precision);
  const stream = ours.open(...viewsAt(0));
  const start = { offset: 0 };
  const shared = theirs.encodeAll(start);
  const recording = {
    base: wholeAt(0),
    schemaBase: Uint8Array.from(view ? theirs.encodeAllView(view, start.offset, { ...start }) : shared),
    wholes: [],
    frames: [],
    patches: [],
  };
  theirs.discardChanges();

  const random = seedRandom(2);
  for (let tick = 1; tick <= TICKS; tick++) {
    for (const id of ids) {
      const degrees = nextTurn(random);
      if (degrees !== undefined) steer(world, id, degrees);
    }
    mirrored.step();
    const [common, own] = viewsAt(tick);
    ours.advance(common);
    recording.frames.push(JSON.stringify(stream.next(own)));
    recording.wholes.push(wholeAt(tick));
    const position = { offset: 0 };
    const patch = theirs.encode(position);
    recording.patches.push(
      Uint8Array.from(view ? theirs.encodeView(view, position.offset, position) : patch),
    );
    theirs.discardChanges();
  }
  return recording;
}

/** Each reader gives a function that reads all the ticks, and returns the last state's pellets and its first blob's x. */
function readersOf(kind, { base, schemaBase, wholes, frames, patches }) {
  const summary = ({ blobs, pellets }) => [pellets.length, Math.round(blobs[0].x * STEPS_PER_UNIT)];
  const sdk = (handOut) => () => {
    const stream = new StateStream(new Map([['patch', decodePatches]]));
    stream.start({ ...JSON.parse(base), room: { game: kind } }, 'patch');
    let state;
    for (const frame of frames) state = stream.apply(JSON.parse(frame)) && handOut(stream.state);
    return summary(state);
  };
  return {
    Snakepit: sdk((state) => state),
    "Snakepit, with a listener's copy": sdk(copyJson),
    Colyseus() {
      const decoder = new Decoder(new STATES[kind]());
      for (const patch of [schemaBase, ...patches]) decoder.decode(patch);
      return [decoder.state.pellets.size, decoder.state.blobs.get('player10').x];
    },
    'JSON.parse'() {
      let state;
      for (const whole of wholes) state = JSON.parse(whole);
      return summary(state);
    },
  };
}

export async function apply() {
  const table = {};
  for (const kind of KINDS) {
    const readers = readersOf(kind, record(kind));
    for (const [name, read] of Object.entries(readers))
      assert.deepEqual(read(), readers['JSON.parse'](), `${name} ends in another state.`);
    const cases = Object.entries(readers).map(([name, read]) => [
      name,
      () => ({ micros: cpuMicrosOf(read) / TICKS }),
    ]);
    for (const [name, { micros }] of Object.entries(await interleave(Object.fromEntries(cases))))
      table[name] = { ...table[name], [kind]: micros };
  }
  const targets = KINDS.map((kind) =>
    target(
      `"${kind}", with the copy, against JSON.parse`,
      table["Snakepit, with a listener's copy"][kind] / table['JSON.parse'][kind],
      { atMost: 1 },
    ),
  );
  return { title: 'Microseconds to apply one frame of the blobs', table, targets };
}
