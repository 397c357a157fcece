import type { IceSettings, Peer } from '../../../shared/events.js';
import { Emitter } from '../emitter.js';
import { ignore } from '../promises.js';
import { PeerConnection } from './peer-connection.js';
import type { Signaling } from './signaling.js';

const ICE_CACHE_MS = 20_000;

export const hasWebRtc = (): boolean => typeof RTCPeerConnection === 'function';

const newSession = (): string => Math.random().toString(36).slice(2);

interface MeshEvents {
  /** A link was made, ended, came up or went down, or a member's entry changed. */
  change: [];
  datachannel: [channel: RTCDataChannel, from: string];
}

/** This member's place in the room's mesh, with a link to each other member in it. */
export class Mesh extends Emitter<MeshEvents> {
  readonly connections = new Map<string, PeerConnection>();
  readonly #uses = new Set<'voice' | 'data'>();
  /** Set while this member wants to be in the mesh. Without it no link is made, whatever arrives. */
  #session: string | undefined;
  #isIn = false;
  #ice: Promise<IceSettings> | undefined;
  #iceStaleAt = 0;

  constructor(readonly signaling: Signaling) {
    super();
    const { events } = signaling;
    events.on('signal', ({ from, data }) => this.connections.get(from)?.receive(data));
    events.on('peers', () => {
      this.#updateConnections();
      // A place may have come free, or a request been lost with the link to the server.
      this.#announce().catch(ignore);
    });
    events.on('resumed', () => {
      // Another node may have another relay.
      this.#iceStaleAt = 0;
    });
    events.on('closed', () => {
      this.#uses.clear();
      this.#session = undefined;
      this.#updateConnections();
    });
  }

  get ownEntry(): Peer | undefined {
    return this.signaling.peers().find(({ id }) => id === this.signaling.playerId);
  }

  /** The mesh is entered for the first use, and left after the last. */
  use(use: 'voice' | 'data', isUsed: boolean): Promise<unknown> {
    this.#uses[isUsed ? 'add' : 'delete'](use);
    this.#session = this.#uses.size > 0 ? (this.#session ?? newSession()) : undefined;
    this.#updateConnections();
    return this.#request();
  }

  /** Settings with most of their life ahead. Links that ask together share one request. */
  ice(): Promise<IceSettings> {
    const now = Date.now();
    if (!this.#ice || now >= this.#iceStaleAt) {
      this.#iceStaleAt = now + ICE_CACHE_MS;
      this.#ice = this.signaling.request<IceSettings>('ice');
      this.#ice.then(
        ({ ttl = Infinity }) => {
          this.#iceStaleAt = now + Math.min(ICE_CACHE_MS, ttl * 100);
        },
        () => {
          this.#iceStaleAt = 0;
        },
      );
    }
    return this.#ice;
  }

  #request(): Promise<unknown> {
    const session = this.#session;
    return session
      ? this.signaling.request('peer join', { session, voice: this.#uses.has('voice') })
      : this.signaling.request('peer leave');
  }

  async #announce(): Promise<void> {
    const entry = this.ownEntry;
    if (entry?.session !== this.#session || !!entry?.voice !== this.#uses.has('voice')) await this.#request();
  }

  #updateConnections(): void {
    const { signaling, connections } = this;
    const session = this.#session;
    const isIn = !!session && this.ownEntry?.session === session;
    // The server lost the entry, as after a crash. A member who missed that must start over too.
    if (session && this.#isIn && !isIn) this.#session = newSession();
    this.#isIn = isIn;
    const others = isIn ? signaling.peers().filter(({ id }) => id !== signaling.playerId) : [];
    // The same text at both ends of a link, and new whenever either end starts over.
    const tagOf = (peer: Peer): string => [session, peer.session].sort().join();

    for (const [id, connection] of connections) {
      if (others.some((peer) => peer.id === id && tagOf(peer) === connection.tag)) continue;
      connection.close();
      connections.delete(id);
    }
    for (const peer of others) {
      const { id } = peer;
      if (connections.has(id)) continue;
      const connection = new PeerConnection(tagOf(peer), signaling.playerId < id, {
        ice: () => this.ice(),
        signal: (data) => signaling.request('signal', id, data).catch(ignore),
        changed: () => this.emit('change'),
      });
      connection.rtc.ondatachannel = ({ channel }) => this.emit('datachannel', channel, id);
      connections.set(id, connection);
    }
    this.emit('change');
  }
}
