import { io, type Socket } from 'socket.io-client';
import type { Refusal } from '../../shared/errors.js';

/** How long a transport gets to open before the other one is tried. */
export const TRANSPORT_MS = 4000;

/** `refusal` is the server's. Without one, the transport failed or timed out. */
export interface Failure {
  refusal?: Refusal;
  timedOut?: boolean;
}

export function createSocket(
  { origin, pathname }: URL,
  options: { transports: string[]; auth: object; query?: object },
): Socket {
  return io(origin, {
    path: `${pathname}socket.io/`,
    forceNew: true,
    reconnection: false,
    timeout: TRANSPORT_MS,
    ...options,
  });
}

/** Resolves when the socket is connected, or has failed and is closed. `connected` runs before any event does. */
export function opening(socket: Socket, connected?: () => void): Promise<Failure | undefined> {
  return new Promise((resolve) => {
    const settle = (failure?: Failure): void => {
      clearTimeout(timer);
      socket.io.off('close', closed);
      resolve(failure);
    };
    const fail = (failure: Failure): void => {
      settle(failure);
      socket.off().disconnect();
    };
    // A refusal closes the transport too, just before it is reported.
    const closed = (): void => queueMicrotask(() => fail({}));
    const timer = setTimeout(() => fail({ timedOut: true }), 2 * TRANSPORT_MS);
    socket.on('connect_error', ({ data, message }: Error & { data?: Refusal }) =>
      fail({ refusal: data, timedOut: message === 'timeout' }),
    );
    socket.io.on('close', closed);
    socket.on('connect', () => {
      settle();
      connected?.();
    });
  });
}

/** Ends the socket as a lost one. `engine.close()` would first wait for writes that a dead link never finishes. */
export function cut(socket: Socket): void {
  socket.io.engine.transport.close();
}
