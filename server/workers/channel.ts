import type { Socket } from 'node:net';
import { messageOf } from '../../shared/errors.js';

type ArgumentOf<Method> = Method extends (argument: infer Argument) => unknown ? Argument : never;
type ResultOf<Method> = Method extends (argument: never) => infer Result ? Result : never;

/** `socket` is there if the message came with one that was still open. */
export type Handlers<Methods> = {
  [Name in keyof Methods]: (
    argument: ArgumentOf<Methods[Name]>,
    socket: Socket | undefined,
  ) => ResultOf<Methods[Name]> | Promise<ResultOf<Methods[Name]>>;
};

/** A plugin may use the same pipe, so ours have a field of their own. */
type Message =
  | { snakepit: 'call'; name: string; argument: unknown; id?: number | undefined }
  | { snakepit: 'answer'; id: number; result?: unknown; failure?: string };

/** A child process, or a child's own `process`. */
interface Pipe {
  send?(
    message: Message,
    socket: Socket | undefined,
    options: { keepOpen: boolean },
    sent: () => void,
  ): boolean;
  on(event: 'message', listener: (message: unknown, socket: unknown) => void): unknown;
  on(event: 'disconnect', listener: () => void): unknown;
}

const ignore = (): void => {};
const gone = (): Error => new Error('The other process has ended.');

/** Calls between the primary and one worker, which arrive in order. */
export class Channel<Theirs, Ours> {
  private readonly waiting = new Map<number, { resolve(result: never): void; reject(error: Error): void }>();
  /** Node forgets the sockets that it has yet to send when the other process ends. */
  private readonly leaving = new Set<Socket>();
  private calls = 0;
  private isOpen = true;

  constructor(
    private readonly pipe: Pipe,
    private readonly handlers: Handlers<Ours>,
  ) {
    pipe.on('message', (message, socket) => this.receive(message as Message, socket as Socket | undefined));
    pipe.on('disconnect', () => this.close());
  }

  /** Wants no answer. A socket is closed in this process as soon as the other has its copy. */
  tell<Name extends keyof Theirs & string>(
    name: Name,
    argument?: ArgumentOf<Theirs[Name]>,
    socket?: Socket,
  ): void {
    if (socket) this.leaving.add(socket);
    this.send({ snakepit: 'call', name, argument }, socket, () => {
      if (socket && this.leaving.delete(socket)) socket.destroy();
    });
  }

  /** A socket stays open in this process too. */
  call<Name extends keyof Theirs & string>(
    name: Name,
    argument?: ArgumentOf<Theirs[Name]>,
    socket?: Socket,
  ): Promise<ResultOf<Theirs[Name]>> {
    return new Promise((resolve, reject) => {
      if (!this.isOpen) return reject(gone());
      this.waiting.set(++this.calls, { resolve, reject });
      this.send({ snakepit: 'call', name, argument, id: this.calls }, socket);
    });
  }

  /** Fails every call that has no answer yet. */
  close(): void {
    this.isOpen = false;
    for (const { reject } of this.waiting.values()) reject(gone());
    this.waiting.clear();
    for (const socket of this.leaving) socket.destroy();
    this.leaving.clear();
  }

  private send(message: Message, socket?: Socket, sent = ignore): void {
    if (this.isOpen) this.pipe.send?.(message, socket, { keepOpen: true }, sent);
    else sent();
  }

  private async receive(message: Message | null, socket: Socket | undefined): Promise<void> {
    if (message?.snakepit === 'answer') {
      const waiter = this.waiting.get(message.id);
      this.waiting.delete(message.id);
      if (message.failure === undefined) waiter?.resolve(message.result as never);
      else waiter?.reject(new Error(message.failure));
    } else if (message?.snakepit === 'call') {
      const { name, argument, id } = message;
      socket?.on('error', ignore);
      const outcome: { result?: unknown; failure?: string } = {};
      try {
        outcome.result = await this.handlers[name as keyof Ours](argument as never, socket);
      } catch (error) {
        if (id === undefined) throw error;
        outcome.failure = messageOf(error);
      }
      if (id !== undefined) this.send({ snakepit: 'answer', id, ...outcome });
    }
  }
}
