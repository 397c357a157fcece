// A plugin: a game that reports a match at every tick, and one whose rooms sleep.
export default (server) => {
  server.register({
    name: 'referee',
    room: { tickRate: 10 },
    setup: () => ({ ids: [] }),
    join: ({ ids }, { id }) => void ids.push(id),
    step: ({ ids }, { report }) => report({ ranking: ids.map((id) => [id]) }),
  });
  server.register({
    name: 'post',
    turnBased: true,
    room: { keepDays: 7 },
    setup: () => ({ board: new Array(64).fill(0) }),
    join: (_state, _player, { wake }) => wake(86_400),
  });
};
