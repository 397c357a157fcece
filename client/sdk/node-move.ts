import type { Socket } from 'socket.io-client';
import type { Answer, JoinRequest } from '../../shared/events.js';
import { withTimeout } from './promises.js';
import type { Seating } from './seat-request.js';
import { offline, type ServerConnection, type ServerMessage } from './server-connection.js';

/** What a player sends waits during the switch, so each of its two steps gets only this long. */
const STEP_MS = 1500;

/** The seat that moves. */
export interface Mover {
  /** Undefined if the seat is no longer where it was when the move began. */
  resumeRequest(): JoinRequest | undefined;
  moved(seating: Seating): void;
  enqueue(task: () => Promise<void>): Promise<void>;
}

/**
 * Takes a seat over to a connection with the node that runs its room. The old connection is read to its end before the
 * new one begins, so that no tick is lost. After any failure the seat goes on through the common address.
 */
export async function moveToNode(
  connection: ServerConnection,
  url: string,
  pass: string | undefined,
  seat: Mover,
): Promise<void> {
  const socket = await connection.dial(url, pass);
  if (!socket) return;
  await seat.enqueue(async () => {
    let hasMoved = false;
    if (seat.resumeRequest()) {
      // The room answers `clock` after all that was sent before it.
      const drained = connection.request('clock', []).then(() => connection.allAnswered());
      const release = connection.hold();
      const request = await withTimeout(drained, STEP_MS, offline).then(seat.resumeRequest, () => undefined);
      hasMoved = !!request && (await switchOver(connection, socket, request, seat));
      // A state that is too large to come in time would otherwise set off a move, and a resume, again and again.
      if (request && !hasMoved) connection.avoid(url);
      release();
    }
    // Without a goodbye, which would give the seat up.
    if (!hasMoved) socket.io.engine.close();
  });
}

function switchOver(
  connection: ServerConnection,
  socket: Socket,
  request: JoinRequest,
  seat: Mover,
): Promise<boolean> {
  return new Promise((resolve) => {
    const early: ServerMessage[] = [];
    let welcome: Seating['welcome'] | undefined;
    let isOldOver = false;

    const finish = (hasMoved: boolean): void => {
      clearTimeout(timer);
      stopWatching();
      socket.offAny(keep).off('disconnect', giveUp);
      connection.onReplaced = undefined;
      resolve(hasMoved);
    };
    // The seat may be on either connection by now, and a resume finds it.
    const giveUp = (): void => {
      finish(false);
      connection.restart();
    };
    const proceed = (): void => {
      const [first, ...rest] = early;
      if (!welcome || !isOldOver || first?.[0] !== 'init setup') return;
      finish(true);
      connection.replace(socket);
      seat.moved({ welcome, setup: first[1] });
      for (const message of rest) connection.emit('message', message);
    };
    const keep = (...message: unknown[]): void => {
      early.push(message as ServerMessage);
      proceed();
    };

    const timer = setTimeout(giveUp, STEP_MS);
    const stopWatching = connection.on('down', () => finish(false));
    connection.onReplaced = () => {
      isOldOver = true;
      proceed();
    };
    socket.onAny(keep).on('disconnect', giveUp);
    if (!socket.connected) return finish(false);
    socket.emit('join game', request, (answer: Answer<Seating['welcome']>) => {
      if (answer.ok) welcome = answer;
      else if (isOldOver) giveUp();
      else finish(false);
    });
  });
}
