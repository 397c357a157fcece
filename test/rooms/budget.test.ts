import { expect, onTestFinished, test, vi } from 'vitest';
import { limitSettings } from '../../server/config/limits.js';
import { deliveriesOf, NodeBudget, RoomBudget } from '../../server/node/delivery-budget.js';
import { seat } from '../support/seats.js';
import { startServer } from '../support/server.js';
import registerTables from '../support/table.js';

const ROOM_RATE = limitSettings.maxRoomDeliveries.fallback;
const NODE_RATE = limitSettings.maxNodeDeliveries.fallback;
const SHOOTER = { members: 16, each: 60 };
const FLOOD = { members: 200, each: 5 };

/** Ten seconds of rooms whose members publish evenly, under the default limits. */
function play(loads) {
  const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
  onTestFinished(() => clock.mockRestore());
  const node = new NodeBudget(NODE_RATE);
  const rooms = loads.map((load) => ({
    ...load,
    budget: new RoomBudget(node, ROOM_RATE),
    owed: 0,
    refused: 0,
    sent: 0,
  }));
  let busiest = 0;
  for (let start = 0; start < 10_000; start += 250) {
    let sent = 0;
    for (let now = start; now < start + 250; now += 10) {
      clock.mockClear().mockReturnValue(now);
      for (const room of rooms) {
        const cost = deliveriesOf(room.members - 1, 100);
        for (room.owed += (room.members * room.each) / 100; room.owed >= 1; room.owed--) {
          const taken = room.budget.take(cost) ? cost : 0;
          room.refused += Number(!taken);
          room.sent += taken;
          sent += taken;
        }
      }
    }
    busiest = Math.max(busiest, sent);
  }
  return { rooms, busiest };
}

test('a flooding room is held to its budget, and the shooter beside it is never refused', () => {
  const [flood, shooter] = play([FLOOD, SHOOTER]).rooms;
  expect(flood.sent / 10).toBeGreaterThan(ROOM_RATE * 0.95);
  expect(flood.sent / 10).toBeLessThan(ROOM_RATE * 1.1);
  expect(shooter.refused).toBe(0);
});

test("many floods are held to the node's budget, and leave a quiet room its share", () => {
  const { rooms, busiest } = play([...Array(8).fill(FLOOD), { members: 8, each: 10 }]);
  expect(rooms.reduce((sum, { sent }) => sum + sent, 0) / 10).toBeLessThan(NODE_RATE * 1.1);
  expect(busiest).toBeLessThan(NODE_RATE * 0.7);
  expect(rooms.at(-1).refused).toBe(0);
});

test('however slow the machine, large fan-outs give the ticks their turn', async () => {
  const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
  onTestFinished(() => clock.mockRestore());
  const budget = new RoomBudget(new NodeBudget(NODE_RATE), ROOM_RATE);
  budget.charge(200);
  clock.mockReturnValue(150);
  expect(() => budget.charge(200)).toThrow('too much together');
  expect(() => budget.charge(15)).not.toThrow();
  await new Promise(setImmediate);
  expect(() => budget.charge(200)).not.toThrow();
});

test.each([
  ['callbacks', ['publish', 'n', 1]],
  ['channel messages', ['channel', 'n', 'data', ['made', 'up', 'ids']]],
  ['the ticks of a turn-based game', ['ready']],
])("a room's budget covers %s, and refuses no other room", async (_what, event) => {
  const { url } = await startServer({ maxRoomDeliveries: 100 }, registerTables);
  const rooms = [];
  for (const _ of [1, 2]) {
    const host = await seat(url, { create: { game: 'table' } });
    rooms.push([host, await seat(url, { room: host.roomKey }), await seat(url, { room: host.roomKey })]);
  }
  const answers = await Promise.all(
    Array.from({ length: 200 }, (_, index) => rooms[0][index % 3].ask(...event)),
  );
  expect(answers.find(({ ok }) => !ok).error).toEqual({
    code: 'rate-limited',
    message: expect.stringContaining('together'),
  });
  expect(await rooms[1][0].ask(...event)).toEqual({ ok: true });
});

test('past the budget positions go less often, and the last one still arrives', async () => {
  const { url } = await startServer({ maxRoomDeliveries: 100 });
  const host = await seat(url, { create: { game: 'relay', tickRate: 60, maxPlayers: 40 } });
  const [mover] = await Promise.all(Array.from({ length: 30 }, () => seat(url, { room: host.roomKey })));
  const began = performance.now();
  for (let x = 1; x <= 5; x++) {
    await mover.ask('push', x, 0);
    await host.first('positions', ([position]) => position.x === x);
  }
  // Five sendings to 31 members are 60 more than the burst and one overdraft, at 100 a second.
  expect(performance.now() - began).toBeGreaterThan(600);
});
