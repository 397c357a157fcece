// The least that a Node server can do: read each input, and write one prebuilt frame per player per tick.
import { Sender, WebSocketServer } from 'ws';

const PERIOD = 1000 / Number(process.argv[2]);
const frame = Buffer.concat(Sender.frame(Buffer.from('tick'), { fin: true, opcode: 1, mask: false }));
const sockets = new Set();

const server = new WebSocketServer({ host: '127.0.0.1', port: 0 }, () => {
  console.log(`http://127.0.0.1:${server.address().port}`);
});
server.on('connection', (webSocket, { socket }) => {
  sockets.add(socket);
  webSocket.on('message', (data) => {
    webSocket.direction = data.toString();
  });
  webSocket.on('error', () => {}).on('close', () => sockets.delete(socket));
});

let due = performance.now();
function tick() {
  for (const socket of sockets) socket.write(frame);
  due += PERIOD;
  setTimeout(tick, Math.max(1, due - performance.now()));
}
tick();
