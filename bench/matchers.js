// Ways to match duels. Each takes a function to call with a pair, and is told of arrivals and of each second.
import { QueueRoom } from '@colyseus/core';
import { matchTickets } from '../dist/server/matchmaking/match-tickets.js';

function snakepit(onPair) {
  const tickets = new Set();
  const match = (now) => {
    for (const { teams } of matchTickets([...tickets], { teams: [1, 1], rated: true }, now)) {
      for (const [ticket] of teams) tickets.delete(ticket);
      onPair(teams.map(([{ player }]) => player));
    }
  };
  const add = (player, now) => {
    tickets.add({
      id: player.id,
      since: now,
      players: [{ person: player.id, rating: player.rating }],
      player,
    });
    match(now);
  };
  return { add, everySecond: match };
}

function firstCome(onPair) {
  const waiting = [];
  return { add: (player) => waiting.push(player) === 2 && onPair(waiting.splice(0)), everySecond() {} };
}

/** Colyseus's own room and matching code. Only its timer, its clients and the making of the match's room are ours. */
const queueRoom = (options) => (onPair) => {
  const room = new QueueRoom();
  let everySecond;
  room.setTimestep = (cycle) => {
    everySecond = cycle;
  };
  room.onCreate({
    ...options,
    matchRoomName: 'duel',
    maxPlayers: 2,
    onGroupReady({ clients }) {
      for (const client of clients) room.clients.delete(client);
      onPair(clients.map(({ player }) => player));
      // It would go on to reserve seats.
      return new Promise(() => {});
    },
  });
  const add = (player) => {
    const client = { sessionId: player.id, player, send() {} };
    room.clients.push(client);
    room.onJoin(client, { rank: player.rating });
  };
  return { add, everySecond };
};

export const MATCHERS = {
  Snakepit: snakepit,
  'first come': firstCome,
  QueueRoom: queueRoom({}),
  'QueueRoom, within 50': queueRoom({
    compare: ({ rank }, { averageRank }) => Math.abs(rank - averageRank) <= 50,
  }),
};
