import { type Packet, packetOfText } from '../replication/packet.js';
import { Member } from './member.js';
import { proves, seatIdOf } from './resume-token.js';
import type { Seat } from './seat.js';
import type { SeatClaim, Subscriber } from './subscriber.js';

const CROWD = 64;

/** A room's members, its host, and the way to those who are connected. */
export class Members {
  readonly byId = new Map<string, Member>();
  /** Seats that are taken, and seats that are reserved while a join hook decides. */
  readonly count = { players: 0, spectators: 0 };
  readonly reserved = { players: 0, spectators: 0 };
  /** How many of the players are bots. */
  bots = 0;
  /** Replaced and never changed, since a delivery may end a connection. */
  private connected: Subscriber[] | undefined;

  constructor(
    private hostId: string | null,
    /** A member has been connected, disconnected or deleted. */
    private readonly onChange: () => void,
  ) {}

  get host(): string | null {
    return this.hostId;
  }

  /** Players and spectators, but no bots. A room without any is empty. */
  get people(): number {
    return this.byId.size - this.bots;
  }

  get subscribers(): Subscriber[] {
    this.connected ??= [...this.byId.values()].flatMap(({ subscriber }) => subscriber ?? []);
    return this.connected;
  }

  get seats(): Seat[] {
    return Array.from(this.byId.values(), ({ seat }) => seat);
  }

  get hasReservations(): boolean {
    return this.reserved.players + this.reserved.spectators > 0;
  }

  has(member: Member): boolean {
    return this.byId.get(member.seat.id) === member;
  }

  /** By the proof in its resume token, or else by the join that made its seat. */
  find({ proof, attempt }: SeatClaim): Member | undefined {
    if (proof === undefined)
      return attempt ? [...this.byId.values()].find(({ seat }) => seat.attempt === attempt) : undefined;
    const member = this.byId.get(seatIdOf(proof));
    return member && proves(proof, member.seat) ? member : undefined;
  }

  /** Returns a function that ends the reservation. */
  reserve({ spectator }: Pick<Seat, 'spectator'>): () => void {
    const kind = spectator ? 'spectators' : 'players';
    this.reserved[kind] += 1;
    return () => {
      this.reserved[kind] -= 1;
    };
  }

  add(seat: Seat): Member {
    const member = new Member(seat);
    this.byId.set(seat.id, member);
    this.count[seat.spectator ? 'spectators' : 'players'] += 1;
    if (seat.isBot) this.bots += 1;
    return member;
  }

  delete(member: Member): void {
    this.byId.delete(member.seat.id);
    this.count[member.seat.spectator ? 'spectators' : 'players'] -= 1;
    if (member.seat.isBot) this.bots -= 1;
    this.connect(member, undefined);
  }

  passHost(id: string | null): void {
    this.hostId = id;
  }

  /** A seat of the room's creator, a connected one if there is any. */
  get creator(): Member | undefined {
    const own = [...this.byId.values()].filter(({ seat }) => seat.isCreator);
    return own.find(({ subscriber }) => subscriber) ?? own[0];
  }

  /** Whether the role is with one of the creator's seats. */
  get isCreatorHost(): boolean {
    return this.hostId !== null && !!this.byId.get(this.hostId)?.seat.isCreator;
  }

  /** Who should be the host when the host has gone. */
  heir(): string | null {
    const { creator } = this;
    if (creator?.subscriber) return creator.seat.id;
    const seats = this.seats.filter(({ watchKey, isBot }) => !watchKey && !isBot);
    const players = seats.filter(({ spectator }) => !spectator);
    return (players.find(({ away }) => !away) ?? players[0] ?? seats[0])?.id ?? null;
  }

  /** Returns the subscriber that it had. */
  connect(member: Member, subscriber: Subscriber | undefined): Subscriber | undefined {
    const previous = member.subscriber;
    clearTimeout(member.holdTimer);
    member.holdTimer = undefined;
    member.subscriber = subscriber;
    this.connected = undefined;
    this.onChange();
    return previous;
  }

  /** In a crowd, a write to everyone for each coming and going would cost more than the ticks, so it shares one. */
  tellAll(packet: Packet): void {
    this.broadcast(this.subscribers.length > CROWD ? packetOfText(packet.text, true) : packet);
  }

  broadcast(packet: Packet, except?: Subscriber): void {
    for (const subscriber of this.subscribers) if (subscriber !== except) subscriber.deliver(packet);
  }
}
