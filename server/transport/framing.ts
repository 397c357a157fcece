import * as ws from 'ws';
import type { Packet } from '../replication/packet.js';

const { Sender } = ws as unknown as { Sender: { frame(data: Buffer, options: object): Buffer[] } };
const TEXT_FRAME = { fin: true, opcode: 1, mask: false, readOnly: false, rsv1: false };

/** How one transport turns packets into WebSocket frames. A packet is framed once, however many clients get it. */
export class Framing {
  private readonly frames = new WeakMap<Packet, Buffer>();

  constructor(
    /** The message, as the transport's library takes it. */
    readonly textOf: (packet: Packet) => string,
    /** What that library would put before it. */
    private readonly prefix = '',
  ) {}

  frameOf(packet: Packet): Buffer {
    let frame = this.frames.get(packet);
    if (!frame) {
      frame = this.frameOfText(this.textOf(packet));
      this.frames.set(packet, frame);
    }
    return frame;
  }

  frameOfText(text: string): Buffer {
    return Buffer.concat(Sender.frame(Buffer.from(this.prefix + text), TEXT_FRAME));
  }
}
