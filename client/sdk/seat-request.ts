import { SnakepitError } from '../../shared/errors.js';
import type { InitSetup, JoinRequest, SendLimits, Welcome } from '../../shared/events.js';
import { type ServerConnection, toError } from './server-connection.js';

/** What the server sends for a join or a resume. */
export interface Seating {
  welcome: Welcome & { limits: SendLimits };
  setup: InitSetup;
}

/** When this many links in a row have ended between a join's answer and its state, the state is the cause. */
const MOST_LOST_STATES = 3;
const lostStates = new WeakMap<ServerConnection, number>();

function stateWasLost(connection: ServerConnection): SnakepitError {
  const count = ((lostStates.get(connection) ?? 0) + 1) % MOST_LOST_STATES;
  lostStates.set(connection, count);
  return count > 0
    ? new SnakepitError(
        'disconnected',
        "The link went down before the room's state had arrived. If the state is large, this link may be too slow for it.",
      )
    : new SnakepitError(
        'too-large',
        `The room's state is too large for this link, or for a proxy on it: ${MOST_LOST_STATES} times in a row, the link ended before the state had arrived.`,
      );
}

/** Sends `join game`. `seated` runs before any event that follows `init setup`. */
export async function requestSeat<Result>(
  connection: ServerConnection,
  request: JoinRequest,
  seated: (seating: Seating) => Result,
): Promise<Result> {
  try {
    return await send(connection, request, seated);
  } catch (error) {
    const { code, message } = error as SnakepitError;
    if (code !== 'bad-request') throw error;
    // A node of release 0.1 knows neither patches nor devices, and one of 0.2 no attempts. Each says so.
    if (/^frames: must be|^Unrecognized keys?: .*"device"/.test(message)) {
      const frames = request.frames === 'patch' ? 'delta' : request.frames;
      return send(connection, { ...request, frames, device: undefined, attempt: undefined }, seated);
    }
    if (!/^Unrecognized keys?: .*"attempt"/.test(message)) throw error;
    return send(connection, { ...request, attempt: undefined }, seated);
  }
}

function send<Result>(
  connection: ServerConnection,
  request: JoinRequest,
  seated: (seating: Seating) => Result,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    const awaitSetup = (welcome: Seating['welcome']): void => {
      connection.isAwaitingState = true;
      const stops = [
        connection.on('down', () => {
          stop();
          reject(stateWasLost(connection));
        }),
        connection.on('message', (message) => {
          if (message[0] === 'removed') {
            stop();
            reject(toError(message[1]));
          }
          if (message[0] !== 'init setup') return;
          stop();
          lostStates.delete(connection);
          resolve(seated({ welcome, setup: message[1] }));
        }),
      ];
      const stop = (): void => {
        connection.isAwaitingState = false;
        for (const one of stops) one();
      };
    };
    connection.request('join game', [request], awaitSetup).catch(reject);
  });
}
