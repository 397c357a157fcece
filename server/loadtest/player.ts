import type { JoinRequest } from '../../shared/events.js';
import { BareSocket, type Target } from './bare-socket.js';
import { Habits } from './habits.js';
import type { Tally } from './tally.js';

const TICK = Buffer.from('42["tick"');
const CALLBACK = Buffer.from('42["callback"');

const startsWith = (data: Buffer, start: Buffer): boolean =>
  start.every((byte, index) => data[index] === byte);

/** A simulated player of snake. It decodes no frame. */
export class SimulatedPlayer {
  /** Resolves to the room's key. */
  readonly joined: Promise<string>;
  private readonly socket: BareSocket;
  private readonly habits: Habits;
  private published = 0;

  constructor(
    target: Target,
    request: JoinRequest,
    private readonly tally: Tally,
    seed: number,
  ) {
    this.habits = new Habits(tally, seed);
    this.socket = new BareSocket(target, tally, (packet) => this.receive(packet));
    this.joined = this.socket.join(request);
  }

  /** With `asTheSdk`, numbered and acknowledged. */
  publish(id: string, payload: unknown, asTheSdk: boolean): void {
    if (!asTheSdk) this.socket.send('publish', id, payload);
    else
      this.socket
        .request('publish', id, payload, ++this.published)
        .catch(({ code }) => this.tally.refused(code));
  }

  leave(): void {
    this.socket.leave();
  }

  private receive(packet: Buffer): void {
    if (startsWith(packet, TICK)) {
      const turn = this.habits.onTick();
      if (turn) this.socket.send('change', turn);
    } else if (startsWith(packet, CALLBACK)) this.tally.callbacks += 1;
    else this.receiveRare(packet.toString('utf8', 0, 2000));
  }

  private receiveRare(text: string): void {
    if (text.startsWith('42["die"')) {
      this.tally.deaths += 1;
      this.socket.send('ready');
    } else if (/^42\["(refused|removed)"/.test(text)) {
      this.tally.refused(/"code":"([a-z-]+)"/.exec(text)?.[1] ?? 'unknown');
    }
  }
}
