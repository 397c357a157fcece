import { SnakepitError } from '../../../shared/errors.js';
import { Emitter } from '../emitter.js';
import { ignore, mayGoUnawaited } from '../promises.js';
import { hasWebRtc, type Mesh } from './mesh.js';
import { Microphone, type MicrophoneStatus } from './microphone.js';
import type { PeerConnection } from './peer-connection.js';

const POLL_MS = 50;
/** A speaking mark stays on through the gaps between words. */
const SPEAKING_HOLD_MS = 400;
/** On the meter's scale, and as an amplitude: about -46 dB. */
const AUDIBLE_LEVEL = 35;
const AUDIBLE_AMPLITUDE = 0.005;

export interface VoiceMember {
  id: string;
  name: string;
  /** Whether the link to this member is up. */
  connected: boolean;
}

export interface VoiceEvents {
  /** Any property changed, `speaking` and `level` aside. */
  change: [];
  speaking: [ids: ReadonlySet<string>];
  level: [level: number];
}

function within(name: string, value: number, max: number): number {
  if (value >= 0 && value <= max) return value;
  throw new SnakepitError('bad-request', `${name} must be from 0 to ${max}.`);
}

/** The room's call. Nothing is asked for or connected until `start`. */
export class Voice {
  readonly #events = new Emitter<VoiceEvents>();
  readonly #mesh: Mesh;
  readonly #speakers = new Map<PeerConnection, HTMLAudioElement>();
  readonly #volumes = new Map<string, number>();
  readonly #heardAt = new Map<string, number>();
  #microphone: Microphone | undefined;
  #starting: Promise<void> | undefined;
  #poll: ReturnType<typeof setInterval> | undefined;
  #speaking: ReadonlySet<string> = new Set();
  #muted = false;
  #deafened = false;
  #sensitivity = 20;
  #playRefused = false;

  /** @internal */
  constructor(mesh: Mesh) {
    this.#mesh = mesh;
    mesh.on('change', () => this.#apply());
    mesh.signaling.events.on('closed', () => this.stop());
  }

  /** In the call, as a speaker or a listener. */
  get active(): boolean {
    return !!this.#poll;
  }

  /** Unless it is `on`, no one hears this player, who can still listen. */
  get microphone(): MicrophoneStatus {
    return (this.active && this.#microphone?.status) || 'off';
  }

  /** The browser wants a click before it plays sound. Call `unblock` from one. */
  get blocked(): boolean {
    return this.#playRefused || (this.microphone === 'on' && this.#microphone?.context.state !== 'running');
  }

  /** The others who are in the call, whether or not this player is. */
  get members(): VoiceMember[] {
    const { signaling, connections } = this.#mesh;
    return signaling
      .peers()
      .filter(({ id, voice }) => voice && id !== signaling.playerId)
      .map(({ id, name }) => ({ id, name, connected: !!connections.get(id)?.isUp }));
  }

  /** The ids of those who are speaking now, this player's included. */
  get speaking(): ReadonlySet<string> {
    return new Set(this.#speaking);
  }

  /** My microphone is off; I still hear. */
  get muted(): boolean {
    return this.#muted;
  }

  set muted(muted: boolean) {
    this.#muted = muted;
    this.#apply();
  }

  /** I hear no one; my microphone stays open. */
  get deafened(): boolean {
    return this.#deafened;
  }

  set deafened(deafened: boolean) {
    this.#deafened = deafened;
    this.#apply();
  }

  /** The level, from 0 to 100, below which nothing is sent. 0 is no gate. */
  get sensitivity(): number {
    return this.#sensitivity;
  }

  set sensitivity(level: number) {
    this.#sensitivity = within('sensitivity', level, 100);
    this.#apply();
  }

  /** @example slider.valueAsNumber = room.voice.volume(playerId); */
  volume(playerId: string): number {
    return this.#volumes.get(playerId) ?? 1;
  }

  /**
   * From 0 to 1.
   *
   * @example room.voice.setVolume(playerId, 0.5);
   */
  setVolume(playerId: string, volume: number): void {
    this.#volumes.set(playerId, within('volume', volume, 1));
    this.#apply();
  }

  /** @example room.voice.on('speaking', (ids) => mark(ids)); */
  on<Name extends keyof VoiceEvents>(
    event: Name,
    listener: (...args: VoiceEvents[Name]) => unknown,
  ): () => void {
    return this.#events.on(event, (...args) =>
      listener(...(args.map((arg) => (arg instanceof Set ? new Set(arg) : arg)) as typeof args)),
    );
  }

  /**
   * Joins the call, and then asks for the microphone; resolves without one too. In a call, it asks again.
   * Rejects with `unsupported`, `voice-full` or `ice-unavailable`.
   *
   * @example joinButton.onclick = () => room.voice.start();
   */
  start(): Promise<void> {
    return mayGoUnawaited(this.#start(), (error) => console.error('Snakepit: voice did not start:', error));
  }

  async #start(): Promise<void> {
    if (globalThis.isSecureContext === false) {
      throw new SnakepitError('unsupported', 'Voice needs HTTPS: see --tls-cert and --tls-key.');
    }
    if (!hasWebRtc()) throw new SnakepitError('unsupported', 'Voice needs a browser with WebRTC.');
    if (!/asking|on/.test(this.#microphone?.status ?? '')) this.#starting = this.#join(new Microphone());
    return this.#starting;
  }

  /**
   * Leaves the call and frees the microphone.
   *
   * @example hangUpButton.onclick = () => room.voice.stop();
   */
  stop(): void {
    if (!this.#microphone) return;
    this.#microphone.close('off');
    clearInterval(this.#poll);
    this.#microphone = this.#poll = undefined;
    this.#playRefused = false;
    this.#heardAt.clear();
    this.#mesh.use('voice', false).catch(ignore);
    this.#listen();
  }

  /** @example soundButton.onclick = () => room.voice.unblock(); */
  unblock(): void {
    this.#playRefused = false;
    this.#microphone?.context.resume().catch(ignore);
    for (const speaker of this.#speakers.values()) this.#play(speaker);
    this.#apply();
  }

  async #join(microphone: Microphone): Promise<void> {
    this.#microphone = microphone;
    const wasStopped = (): boolean => this.#microphone !== microphone;
    if (!this.active) {
      try {
        await this.#mesh.ice();
        if (!wasStopped()) await this.#mesh.use('voice', true);
      } catch (error) {
        if (wasStopped()) return;
        this.stop();
        throw error;
      }
      if (wasStopped()) return;
      this.#poll = setInterval(() => this.#listen(), POLL_MS);
    }
    this.#apply();
    await microphone.open(() => this.#apply());
    this.#apply();
  }

  /** Brings every link and speaker in line with the properties. Sound passes only between members of the call. */
  #apply(): void {
    const { connections } = this.#mesh;
    const inCall = new Map(this.active ? this.members.map(({ id }) => [connections.get(id), id]) : []);
    this.#microphone?.set(this.#muted, this.#sensitivity);
    for (const [connection, speaker] of this.#speakers) {
      if (inCall.has(connection)) continue;
      speaker.srcObject = null;
      this.#speakers.delete(connection);
    }
    for (const connection of connections.values()) {
      const { audio } = connection;
      const id = inCall.get(connection);
      audio?.sender.replaceTrack((id && this.#microphone?.track) || null).catch(ignore);
      if (!audio || !id) continue;
      const speaker = this.#speakers.get(connection) ?? new Audio();
      speaker.volume = this.volume(id);
      // iOS ignores the volume, but not this.
      speaker.muted = this.#deafened || !this.volume(id);
      if (speaker.srcObject) continue;
      speaker.srcObject = new MediaStream([audio.receiver.track]);
      this.#speakers.set(connection, speaker);
      this.#play(speaker);
    }
    this.#events.emit('change');
  }

  #play(speaker: HTMLAudioElement): void {
    const refused = (): void => {
      if (!speaker.srcObject) return;
      this.#playRefused = true;
      this.#events.emit('change');
    };
    // A browser that let a muted speaker play pauses it when it is unmuted.
    speaker.onpause = refused;
    speaker.play().catch(refused);
  }

  /** Judges by the sound that arrives, so that no one can be heard without a mark. */
  #listen(): void {
    const now = Date.now();
    const heardAt = this.#heardAt;
    const { connections, signaling } = this.#mesh;
    const level = this.#microphone?.level ?? 0;
    if (level > Math.max(AUDIBLE_LEVEL, this.#sensitivity)) heardAt.set(signaling.playerId, now);
    for (const [id, connection] of connections) {
      if (this.#speakers.has(connection) && connection.newAmplitude() > AUDIBLE_AMPLITUDE)
        heardAt.set(id, now);
    }
    for (const [id, time] of heardAt) if (now - time > SPEAKING_HOLD_MS) heardAt.delete(id);
    if (String([...heardAt.keys()]) !== String([...this.#speaking])) {
      this.#speaking = new Set(heardAt.keys());
      this.#events.emit('speaking', this.#speaking);
    }
    this.#events.emit('level', level);
  }
}
