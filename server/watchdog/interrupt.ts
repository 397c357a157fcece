// Stops the main thread's call of a game, as a debugger would: it pauses there, and restarts our own frame below the
// game's. `Runtime.terminateExecution` alone would unwind the whole stack with no `finally`, in the middle of a socket's
// parser, and drop the other rooms' pending promises.
import { type Debugger, Session } from 'node:inspector';
import { setTimeout as delay } from 'node:timers/promises';
import { RESTARTED_FRAME } from './cells.js';

const STEP_MS = 100;
const STEP_TRIES = 3;
const RETRY_MS = 20;
const MOST_FRAMES = 10;

type Frames = (Debugger.CallFrame & { canBeRestarted?: boolean })[];

export class Interrupt {
  private readonly session = new Session();
  private readonly urls = new Map<string, string>();
  /** Set while the main thread is paused. */
  private frames: Frames | undefined;
  private onPause: (() => void) | undefined;

  /** `onProgress` hears that the work goes on, which on a busy machine takes seconds. */
  constructor(private readonly onProgress: () => void) {}

  /** False if someone's debugger has the main thread paused. Like all here, it waits while that is in native code. */
  async open(): Promise<boolean> {
    const { session } = this;
    session.connectToMainThread();
    session.on('Debugger.scriptParsed', ({ params }) => {
      this.urls.set(params.scriptId, params.url);
      this.onProgress();
    });
    session.on('Debugger.resumed', () => {
      this.frames = undefined;
    });
    session.on('Debugger.paused', ({ params }) => {
      this.frames = params.callFrames;
      this.onPause?.();
    });
    await this.post('Debugger.enable');
    return !this.frames;
  }

  /** Lets the main thread go on, and takes our breakpoints away. */
  close(): void {
    this.session.disconnect();
  }

  /** Resolves when the call is sure to end. `beforeRestart` gets the place where it was, as the lines of a stack. */
  async stop(isRunning: () => boolean, beforeRestart: (stack: string) => void): Promise<void> {
    for (;;) {
      const found = await this.pause();
      if (!isRunning()) return;
      // V8 restarts no frame below an async function or a generator, but the game may yet leave that.
      if (ourFrame(found)?.canBeRestarted) {
        const isAtStatement = await this.reachStatement();
        const frames = this.frames ?? [];
        const frame = ourFrame(frames);
        if (!isRunning()) return;
        if (frame?.canBeRestarted) {
          beforeRestart(this.stackOf(frames.slice(0, frames.indexOf(frame))));
          return this.restart(frame, isAtStatement);
        }
      }
      await this.goOn('Debugger.resume');
      await delay(RETRY_MS);
    }
  }

  /**
   * A pause lands anywhere, and a restart from inside optimized code aborts the process. So this goes on to a
   * breakpoint. False if the game reaches none, as in a regular expression or `for (;;);`. It ends paused either way.
   */
  private async reachStatement(): Promise<boolean> {
    for (let tries = 0; tries < STEP_TRIES; tries++) {
      const { locations } = await this.post<{ locations: Debugger.Location[] }>(
        'Debugger.getPossibleBreakpoints',
        {
          start: this.frames?.[0]?.functionLocation,
          restrictToFunction: true,
        },
      );
      // Those of an earlier try are refused.
      await Promise.allSettled(
        locations.map((location) => this.post('Debugger.setBreakpoint', { location })),
      );
      this.onProgress();
      await this.goOn('Debugger.stepInto');
      await Promise.race([this.paused(), delay(STEP_MS)]);
      // The answer comes after a pause that was there already, and before the one that it causes.
      const hasArrived = await new Promise((resolve) =>
        this.session.post('Debugger.pause', () => resolve(!!this.frames)),
      );
      await this.paused();
      if (hasArrived) return true;
    }
    return false;
  }

  private async restart({ callFrameId }: Debugger.CallFrame, isAtStatement: boolean): Promise<void> {
    // A restart waits for the next statement. A termination doesn't, and unwinds only to the frame that is to restart.
    if (!isAtStatement) this.session.post('Runtime.terminateExecution', () => {});
    await this.goOn('Debugger.restartFrame', { callFrameId, mode: 'StepInto' });
    const [top] = await this.paused();
    if (top?.functionName !== RESTARTED_FRAME) throw new Error('the restart missed its frame');
  }

  private async pause(): Promise<Frames> {
    await this.post('Debugger.pause');
    return this.paused();
  }

  private async paused(): Promise<Frames> {
    while (!this.frames) {
      await new Promise<void>((resolve) => {
        this.onPause = resolve;
      });
    }
    return this.frames;
  }

  private async goOn(method: string, params?: object): Promise<void> {
    this.frames = undefined;
    await this.post(method, params);
  }

  private stackOf(frames: Frames): string {
    const lineOf = ({
      functionName,
      location: { scriptId, lineNumber, columnNumber = 0 },
    }: Frames[0]): string =>
      `    at ${functionName || '<anonymous>'} (${this.urls.get(scriptId)}:${lineNumber + 1}:${columnNumber + 1})`;
    return frames.slice(0, MOST_FRAMES).map(lineOf).join('\n');
  }

  private post<Result>(method: string, params?: object): Promise<Result> {
    return new Promise((resolve, reject) =>
      this.session.post(method, params, (error, result) =>
        error ? reject(error) : resolve(result as Result),
      ),
    );
  }
}

const ourFrame = (frames: Frames): Frames[0] | undefined =>
  frames.findLast(({ functionName }) => functionName === RESTARTED_FRAME);
