import type { SnakepitError } from '../../shared/errors.js';
import type { InitSetup, JoinRequest, SendLimits, Welcome } from '../../shared/events.js';
import { offline, type ServerConnection } from './server-connection.js';

/** What the server sends for a join or a resume. */
export interface Seating {
  welcome: Welcome & { limits: SendLimits };
  setup: InitSetup;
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
    // A node of release 0.1 knows neither patches nor devices, and says so.
    const { code, message } = error as SnakepitError;
    if (code !== 'bad-request' || !/^frames: must be|^Unrecognized keys?: .*"device"/.test(message))
      throw error;
    const frames = request.frames === 'patch' ? 'delta' : request.frames;
    return send(connection, { ...request, frames, device: undefined }, seated);
  }
}

function send<Result>(
  connection: ServerConnection,
  request: JoinRequest,
  seated: (seating: Seating) => Result,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    const awaitSetup = (welcome: Seating['welcome']): void => {
      const stops = [
        connection.on('down', () => {
          stop();
          reject(offline());
        }),
        connection.on('message', (message) => {
          if (message[0] !== 'init setup') return;
          stop();
          resolve(seated({ welcome, setup: message[1] }));
        }),
      ];
      const stop = (): void => {
        for (const one of stops) one();
      };
    };
    connection.request('join game', [request], awaitSetup).catch(reject);
  });
}
