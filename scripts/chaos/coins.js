import { setTimeout as delay } from 'node:timers/promises';
import { connect } from '../../dist/client/sdk/index.js';

const ROOMS = 3;
const MEMBERS = 2;
const PATIENCE_MS = 20_000;

/** Seats players with accounts in a game that pays each a coin a tick. Gives the function that settles up. */
export async function seatMiners(url) {
  const miners = [];
  for (let index = 0; index < ROOMS * MEMBERS; index++) {
    const client = await connect(url, { account: true });
    const room = await (index % MEMBERS
      ? client.join(miners.at(-1).room.key)
      : client.create({ game: 'mine' }));
    miners.push({ client, room });
  }

  async function settle({ client, room }) {
    await room.ask('stop');
    const earned = room.state.earned[room.playerId];
    let coins = 0;
    for (
      const end = performance.now() + PATIENCE_MS;
      coins < earned && performance.now() < end;
      await delay(500)
    )
      ({ coins = 0 } = await client.savedData('mine'));
    client.close();
    return { earned, coinsLost: Math.max(0, earned - coins), coinsRepeated: Math.max(0, coins - earned) };
  }
  return () => Promise.all(miners.map(settle));
}
