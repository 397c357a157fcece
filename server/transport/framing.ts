import type { Packet } from '../replication/packet.js';

const FINAL_TEXT = 0x81;
/** Framing a shorter packet again costs less than keeping its frame. */
const SHORTEST_KEPT = 512;

/** How one transport turns packets into WebSocket frames. A packet is framed once, however many clients get it. */
export class Framing {
  /** A packet mostly goes to its receivers in a row. */
  private last: Packet | undefined;
  private lastFrame: Buffer = Buffer.alloc(0);
  private readonly kept = new WeakMap<Packet, Buffer>();

  constructor(
    /** The message, as the transport's library takes it. */
    readonly textOf: (packet: Packet) => string,
    /** What that library would put before it. */
    private readonly prefix = '',
  ) {}

  frameOf(packet: Packet): Buffer {
    if (packet === this.last) return this.lastFrame;
    if (packet.mayWait || packet.text.length >= SHORTEST_KEPT) return this.keptFrameOf(packet);
    this.last = packet;
    this.lastFrame = this.frameOfText(this.textOf(packet));
    return this.lastFrame;
  }

  /** A server's unmasked frame, as in section 5.2 of RFC 6455. */
  frameOfText(text: string): Buffer {
    const message = this.prefix + text;
    const length = Buffer.byteLength(message);
    const start = length < 126 ? 2 : length < 65_536 ? 4 : 10;
    const frame = Buffer.allocUnsafe(start + length);
    frame[0] = FINAL_TEXT;
    frame[1] = start === 2 ? length : start === 4 ? 126 : 127;
    if (start === 4) frame.writeUInt16BE(length, 2);
    else if (start === 10) frame.writeBigUInt64BE(BigInt(length), 2);
    frame.write(message, start);
    return frame;
  }

  private keptFrameOf(packet: Packet): Buffer {
    let frame = this.kept.get(packet);
    if (!frame) {
      frame = this.frameOfText(this.textOf(packet));
      this.kept.set(packet, frame);
    }
    return frame;
  }
}
