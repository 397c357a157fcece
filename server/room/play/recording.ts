import { randomId } from '../../random-id.js';
import type { Replication } from '../../replication/replication.js';

interface ReplayWriter {
  state(view: object): void;
  frame(delta: string): void;
  end(): Promise<void>;
  /** As `end`, but the replay is to be continued. */
  suspend(): Promise<void>;
}

export interface ReplaySink {
  /** Starts the replay, or goes on with it. */
  open(id: string, header: { room: object; tickRate: number; codec: string }): ReplayWriter;
}

export interface ReplayMark {
  id: string;
  /** Null once the episode is over. */
  episode: number | null;
}

/** Writes what a spectator sees to one replay for each of the game's episodes. */
export class Recording {
  private writer: ReplayWriter | undefined;
  private flushed: Promise<void> = Promise.resolve();

  constructor(
    private readonly sink: ReplaySink,
    private readonly replication: Replication,
    public mark: ReplayMark | null,
  ) {}

  /** Call it after each tick is sent. True if a new replay has begun. */
  afterTick(episode: number | undefined, room: { readonly options: { tickRate: number } }): boolean {
    this.writer?.frame(this.replication.replayFrame);
    if (this.mark && this.mark.episode !== episode) this.finish();
    if (episode === undefined || this.writer) return false;
    const isNew = this.mark?.episode !== episode;
    if (!this.mark || isNew) this.mark = { id: randomId(16), episode };
    const { options } = room;
    const codec = this.replication.codecFor('patch') as string;
    this.writer = this.sink.open(this.mark.id, { room: options, tickRate: options.tickRate, codec });
    this.writer.state(this.replication.startReplay());
    return isNew;
  }

  /** Ends this replay for good. If the episode goes on, it gets a new one. */
  finish(): void {
    if (this.mark) this.mark.episode = null;
    if (this.writer) this.flushed = this.writer.end();
    this.writer = undefined;
    this.replication.stopReplay();
  }

  /** Resolves when what was recorded is in the file. The room's next node goes on with the same replay. */
  suspend(): Promise<void> {
    if (this.writer) this.flushed = this.writer.suspend();
    this.writer = undefined;
    return this.flushed;
  }
}
