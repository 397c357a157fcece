// Compiled, and never run, by ../types.test.ts.
import { z } from 'zod';
import type { Client, Death, GameRoom, Room, SnakeState } from '../../../client/sdk/index.js';
import type { InputContext } from '../../../server/game/context.js';
import { defineGame } from '../../../server/game/game.js';

declare const client: Client;
type Same<A, B> = [A, B] extends [B, A] ? (0 extends 1 & A ? false : true) : false;
declare function expectType<Expected>(): <Actual>(
  value: Actual,
  ...wrong: Same<Actual, Expected> extends true ? [] : ['is not of that type']
) => void;

const cards = defineGame({
  name: 'cards',
  inputs: z.object({ draw: z.number() }),
  setup: () => ({ deck: ['A♠'], hands: {} as Record<string, string[]> }),
  input(state, _id, { draw }, { reply }: InputContext<string[]>) {
    reply(state.deck.splice(0, draw));
  },
  view: ({ deck }) => ({ left: deck.length }),
  viewFor: ({ hands }, id) => ({ hand: hands[id ?? ''] ?? [] }),
});

for (const room of [
  await client.join<typeof cards>('key'),
  await client.create<typeof cards>({ game: 'cards' }),
  await client.quickPlay<typeof cards>({ game: 'cards' }),
  await client.resume<typeof cards>('token'),
]) {
  expectType<{ tick: number; left: number; hand: string[] }>()(room.state);
  expectType<string[]>()(await room.ask({ draw: 1 }));
  room.on('tick', ({ hand }) => expectType<string[]>()(hand));
  room.predict((view, inputs) =>
    expectType<[number, { draw: number }[]]>()([view.left, inputs] as [number, typeof inputs]),
  );
  room.input({ draw: 1 });
  // @ts-expect-error: not an input of this game
  room.input({ draw: 'one' });
  // @ts-expect-error: not an input of this game
  room.ask('draw');
  // @ts-expect-error: the deck is hidden
  room.state.deck;
}

// With no view, members see the whole state; with no schema, any input goes.
const counter = defineGame({ name: 'counter', setup: () => ({ count: 0 }), step() {} });
const counting = await client.join<typeof counter>('key');
expectType<{ tick: number; count: number }>()(counting.state);
expectType<unknown>()(await counting.ask('anything'));

// The room's type has a name, with or without typed callbacks.
const named: GameRoom<typeof cards> = await client.join<typeof cards>('key');
expectType<{ tick: number; left: number; hand: string[] }>()(named.state);
expectType<string[]>()(await named.ask({ draw: 1 }));
named.subscribe('anything', (payload) => expectType<unknown>()(payload));
// @ts-expect-error: not an input of this game
named.input({ draw: 'one' });
declare const typed: Client<{ fire: number }>;
const firing: GameRoom<{ fire: number }, typeof cards> = await typed.join<typeof cards>('key');
firing.subscribe('fire', (angle) => expectType<number>()(angle));
export const anyCallbacks = <Callbacks>(
  room: GameRoom<Callbacks, typeof counter>,
): Room<Callbacks, { count: number; tick: number }> => room;
export const anyGame = <Game>(room: GameRoom<{ fire: number }, Game>) => room.publish('fire', 90);

// What compiled against release 0.1.
const snake = await client.quickPlay();
expectType<SnakeState>()(snake.state);
snake.on('die', (death) => expectType<Death>()(death));
expectType<number | undefined>()(snake.info.width);
expectType<SnakeState>()((await client.resume('token').catch(() => client.join('key'))).state);
expectType<{ name: string; setup: number }>()(
  (await client.join<{ name: string; setup: number }>('key')).state,
);
// biome-ignore lint/suspicious/noExplicitAny: programs do
(await client.join<any>('key')).state.anything;
export const inferred: Room<Record<string, unknown>, { score: number }> = await client.create();
export const generic = <State>(key: string): Promise<Room<Record<string, unknown>, State>> =>
  client.join<State>(key);
