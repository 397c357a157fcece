// A plugin: one dot, which goes one unit a tick.
export default (server) =>
  server.register({
    name: 'dot',
    setup: () => ({ dot: { x: 0 } }),
    step({ dot }) {
      dot.x += 1;
    },
  });
