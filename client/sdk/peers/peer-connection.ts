import type { IceSettings } from '../../../shared/events.js';
import { ignore } from '../promises.js';

const FIRST_RETRY_MS = 4000;
const LONGEST_RETRY_MS = 30_000;
/** A link that is down often comes back by itself within this time. */
const GRACE_MS = 1000;
const BATCH_MS = 40;
const MOST_CANDIDATES = 100;
/** Each offer makes new allocations on the relay, which count against this player's quota. */
const OFFER_COST_MS = 2000;
const OFFER_BURST_MS = 10_000;

interface Signal {
  tag: string;
  /** Counts the offers, so that a late answer is not taken for the newest one's. */
  round: number;
  sdp?: string;
  candidates?: RTCIceCandidateInit[];
}

interface PeerConnectionOwner {
  ice(): Promise<IceSettings>;
  signal(data: Signal): void;
  changed(): void;
}

/** A browser refuses the whole list for one URI that it does not support, as Firefox does for `stuns:`. */
function acceptedServers(servers: IceSettings['iceServers']): RTCIceServer[] {
  const isAccepted = (server: RTCIceServer): boolean => {
    try {
      new RTCPeerConnection({ iceServers: [server] }).close();
      return true;
    } catch (error) {
      console.warn('Snakepit: this browser cannot use the ICE server %s:', server.urls, error);
      return false;
    }
  };
  return servers.flatMap((server) => server.urls.map((urls) => ({ ...server, urls }))).filter(isAccepted);
}

/**
 * One peer connection. Only the leading end ever offers, so offers cannot cross, and the first offer has room for
 * sound and data. Every later one is an ICE restart, with fresh credentials at both ends.
 */
export class PeerConnection {
  // It gathers nothing until it has the server's settings.
  readonly rtc = new RTCPeerConnection({ bundlePolicy: 'max-bundle' });
  readonly #leads: boolean;
  readonly #owner: PeerConnectionOwner;
  #steps: Promise<unknown> = Promise.resolve();
  #round = 0;
  #failures = 0;
  #wasSettled = false;
  #renewAt = 0;
  #offerBudgetUsedUntil = 0;
  #candidatesTaken = 0;
  #lastPacket: number | undefined;
  #unsent: RTCIceCandidateInit[] = [];
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    readonly tag: string,
    leads: boolean,
    owner: PeerConnectionOwner,
  ) {
    const { rtc } = this;
    this.#leads = leads;
    this.#owner = owner;
    rtc.onicecandidate = ({ candidate }) => {
      if (candidate && this.#unsent.push(candidate.toJSON()) === 1) {
        setTimeout(() => this.#send({ candidates: this.#unsent.splice(0) }), BATCH_MS);
      }
    };
    rtc.onconnectionstatechange = () => this.#watch();
    // It puts data into the first offer. Both ends make it, or the other would give its id to a real channel.
    rtc.createDataChannel('', { negotiated: true, id: 0 });
    if (leads) {
      rtc.addTransceiver('audio');
      this.#offer();
    }
  }

  get isUp(): boolean {
    return this.rtc.connectionState === 'connected';
  }

  get audio(): RTCRtpTransceiver | undefined {
    return this.rtc.getTransceivers()[0];
  }

  /** The amplitude of the newest sound, or 0 if none has arrived since the last call. */
  newAmplitude(): number {
    const source = this.audio?.receiver.getSynchronizationSources()[0];
    const isNew = source?.rtpTimestamp !== this.#lastPacket;
    this.#lastPacket = source?.rtpTimestamp;
    return (isNew && source?.audioLevel) || 0;
  }

  /** Takes anything: what is malformed fails its own step, and no other. */
  receive(data: unknown): void {
    this.#step(async () => {
      const { tag, round, sdp, candidates } = data as Signal;
      if (tag !== this.tag) return;
      if (sdp) {
        if (String(sdp.match(/^m=\w+/gm)?.sort()) !== 'm=application,m=audio') return;
        if (!this.#leads) await this.#answer(round, sdp);
        else if (round === this.#round) await this.rtc.setRemoteDescription({ type: 'answer', sdp });
        this.#watch();
      }
      for (const candidate of candidates ?? []) {
        if (this.#candidatesTaken++ < MOST_CANDIDATES) this.rtc.addIceCandidate(candidate).catch(ignore);
      }
    });
  }

  close(): void {
    clearTimeout(this.#timer);
    this.rtc.close();
  }

  #step(step: () => Promise<void>): void {
    this.#steps = this.#steps.then(step).catch(ignore);
  }

  #send(fields: Partial<Signal>): void {
    this.#owner.signal({ tag: this.tag, round: this.#round, ...fields });
  }

  #offerIn(ms: number): void {
    clearTimeout(this.#timer);
    if (this.rtc.signalingState !== 'closed') this.#timer = setTimeout(() => this.#offer(), ms);
  }

  /** Offers again and again, ever more slowly, until the link is up: that also covers signals that were lost. */
  #offer(): void {
    this.#wasSettled = false;
    this.#offerIn(Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 1.5 ** this.#failures++));
    this.#step(async () => {
      await this.#configure();
      this.#round++;
      await this.#describe(await this.rtc.createOffer({ iceRestart: true }));
    });
  }

  async #answer(round: number, sdp: string): Promise<void> {
    const now = Date.now();
    if (this.#offerBudgetUsedUntil > now + OFFER_BURST_MS) return;
    this.#offerBudgetUsedUntil = Math.max(this.#offerBudgetUsedUntil, now) + OFFER_COST_MS;
    await this.#configure();
    await this.rtc.setRemoteDescription({ type: 'offer', sdp });
    (this.audio as RTCRtpTransceiver).direction = 'sendrecv';
    this.#round = +round;
    await this.#describe(await this.rtc.createAnswer());
  }

  async #configure(): Promise<void> {
    const { iceServers, iceTransportPolicy, ttl = 86_400 } = await this.#owner.ice();
    const use = (servers: RTCIceServer[]): void =>
      this.rtc.setConfiguration({ ...this.rtc.getConfiguration(), iceServers: servers, iceTransportPolicy });
    try {
      use(iceServers);
    } catch {
      use(acceptedServers(iceServers));
    }
    // Some relays cut an allocation when its credentials expire, so the link moves to new ones well before.
    this.#renewAt = Date.now() + Math.min(ttl, 86_400) * 500;
    this.#candidatesTaken = 0;
  }

  async #describe(description: RTCSessionDescriptionInit): Promise<void> {
    await this.rtc.setLocalDescription(description);
    // Asks the other end to send next to nothing in silence.
    this.#send({ sdp: description.sdp?.replace('useinbandfec=1', '$&;usedtx=1') });
  }

  #watch(): void {
    const isSettled = this.isUp && this.rtc.signalingState === 'stable';
    if (this.#leads && isSettled !== this.#wasSettled) {
      this.#failures = 0;
      this.#offerIn(isSettled ? this.#renewAt - Date.now() : GRACE_MS);
    }
    this.#wasSettled = isSettled;
    this.#owner.changed();
  }
}
