import type { EventEmitter } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { SnakepitError } from '../../shared/errors.js';
import { isAllowedOrigin } from '../guard/origins.js';
import { movingAway } from '../refusal.js';
import type { Services } from '../services.js';
import type { Quota } from '../session/quota.js';
import type { FramedSocket } from './framed-socket.js';

/** How long clients get to take what was last sent to them. */
const GOODBYE_MS = 1000;
const LARGEST_READ = 1024 * 1024;
/** Connections this far past an address's limit complete their handshake, so that they can be told why they end. */
const TOLD_WHY = 64;

export const queryOf = ({ url = '' }: IncomingMessage): URLSearchParams =>
  new URLSearchParams(url.replace(/^[^?]*/, ''));

export const foreignOrigin = (): SnakepitError =>
  new SnakepitError('forbidden', 'Pages on that origin may not connect. See --allow-origin.');

const tooMany = (): SnakepitError =>
  new SnakepitError('rate-limited', 'There are too many connections from your address.');

/** The open connections of both transports, and the rules for a new one. */
export class Connections {
  /** Up to this size a message that is too large is refused with its code; beyond it the connection is cut. */
  readonly largestRead: number;
  private readonly open = new Set<FramedSocket>();
  private onEmpty: (() => void) | undefined;

  constructor(private readonly services: Services) {
    this.largestRead = Math.max(LARGEST_READ, services.config.maxMessageBytes * 2);
  }

  get count(): number {
    return this.open.size;
  }

  /** Throws the reason if this request may not become a connection. */
  checkHandshake(request: IncomingMessage): void {
    const { config, addresses, directory, phase } = this.services;
    if (phase === 'stopping') throw movingAway();
    // A page that another node has admitted gets a one-time pass for its room's node.
    const pass = queryOf(request).get('pass');
    const hasPass = !!pass && !!directory.addresses?.takePass(pass);
    if (!hasPass && !isAllowedOrigin(request, config)) throw foreignOrigin();
    const usage = addresses.usageOf(addresses.addressOf(request));
    if (config.maxPerAddress > 0 && usage.connections > config.maxPerAddress + TOLD_WHY) throw tooMany();
    usage.take('requests');
  }

  /** Throws the reason if this connection may not have a session. */
  checkSession(quota: Quota): void {
    quota.admitEvent();
    if (quota.isOverLimit) throw tooMany();
    if (this.services.phase === 'stopping') throw movingAway();
  }

  /** Counts a socket until `connection` emits `close`. */
  add(socket: FramedSocket, connection: EventEmitter): void {
    this.open.add(socket);
    connection.on('close', () => {
      this.open.delete(socket);
      this.services.addresses.closed(socket.quota.address);
      if (this.open.size === 0) this.onEmpty?.();
    });
  }

  /** Ends every connection as a lost one, so that clients try again. */
  async close(): Promise<void> {
    if (this.open.size === 0) return;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(() => {
        for (const socket of this.open) socket.cut();
        resolve();
      }, GOODBYE_MS);
      this.onEmpty = () => {
        clearTimeout(timer);
        resolve();
      };
      for (const socket of this.open) socket.close();
    });
  }
}
