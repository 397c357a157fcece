import { setTimeout as delay } from 'node:timers/promises';
import { connect } from '../../dist/client/sdk/index.js';

const ROOMS = 3;
const MEMBERS = 2;
const PATIENCE_MS = 20_000;

/** Seats players with accounts in a game that pays each a coin a tick. Gives the function that settles up. */
export async function seatMiners(url, diary) {
  const miners = [];
  for (let index = 0; index < ROOMS * MEMBERS; index++) {
    const client = await connect(url, { account: true });
    const room = await (index % MEMBERS
      ? client.join(miners.at(-1).room.key)
      : client.create({ game: 'mine' }));
    diary.watch(room);
    miners.push({ client, room });
  }

  async function settle({ client, room }) {
    // A miner who lost its seat never heard what it earned last.
    const isSeated = await room.ask('stop').then(
      () => true,
      (error) => (room.status === 'closed' ? false : Promise.reject(error)),
    );
    const earned = room.state.earned[room.playerId];
    let coins = 0;
    for (
      const end = performance.now() + PATIENCE_MS;
      coins < earned && performance.now() < end;
      await delay(500)
    )
      ({ coins = 0 } = await client.savedData('mine'));
    client.close();
    const surplus = isSeated ? coins - earned : 0;
    return {
      earned,
      minersUnseated: Number(!isSeated),
      coinsLost: Math.max(0, -surplus),
      coinsRepeated: Math.max(0, surplus),
    };
  }
  return () => Promise.all(miners.map(settle));
}
