// Nearly all that clients send is one short text frame in a read of its own. Going through Node's and ws's streams
// and Engine.IO costs more than the input itself, so such a read is taken here. Any other is left to ws.
import type { Socket as TcpSocket } from 'node:net';
import { WebSocket } from 'ws';

/** The private parts of ws that are read. If one is renamed, every read goes to ws. */
interface Receiver {
  writableLength: number;
  _state?: number;
  _bufferedBytes?: number;
  _fragmented?: number;
}

const FINAL_TEXT = 0x81;
const MASKED = 0x80;
const HEADER_BYTES = 6;
const LONGEST = 125;
const scratch = Buffer.alloc(LONGEST);

const isBetweenMessages = (receiver: Receiver): boolean =>
  receiver._state === 0 &&
  receiver._bufferedBytes === 0 &&
  receiver._fragmented === 0 &&
  receiver.writableLength === 0;

/** Undefined unless the chunk is exactly one short text message, in ASCII, which needs no check for UTF-8. */
function readShortFrame(chunk: Buffer): string | undefined {
  const length = chunk.length - HEADER_BYTES;
  if (length < 1 || length > LONGEST || chunk[0] !== FINAL_TEXT || chunk[1] !== MASKED + length)
    return undefined;
  for (let index = 0; index < length; index++) {
    const byte = (chunk[HEADER_BYTES + index] as number) ^ (chunk[2 + (index & 3)] as number);
    if (byte > 0x7f) return undefined;
    scratch[index] = byte;
  }
  return scratch.toString('latin1', 0, length);
}

/** `take` returns false for a message that should go the usual way after all. */
export function takeShortFrames(socket: WebSocket, tcp: TcpSocket, take: (text: string) => boolean): void {
  const receiver = (socket as WebSocket & { _receiver?: Receiver })._receiver;
  if (!receiver) return;
  const { push } = tcp;
  // Only a read that goes to ws can leave something unfinished there. Looking each time costs cache misses.
  let mayBeBusy = true;
  tcp.push = (chunk: Buffer | null, encoding) => {
    mayBeBusy &&= tcp.readableLength > 0 || !isBetweenMessages(receiver);
    const text = !mayBeBusy && chunk && socket.readyState === WebSocket.OPEN && readShortFrame(chunk);
    if (text && take(text)) return true;
    mayBeBusy = true;
    return push.call(tcp, chunk, encoding);
  };
}
