import { SnakepitError } from '../../../shared/errors.js';
import type { Peer, PeerOffer } from '../../../shared/events.js';
import { Bucket } from '../../guard/bucket.js';
import { packetOf } from '../../replication/packet.js';
import type { Member } from '../member.js';
import type { Members } from '../members.js';

const MOST_PEERS = 16;
const SIGNALS_PER_SECOND = 60;
const SIGNAL_BURST = 400;

export function peersOf(members: Members): Peer[] {
  return members.seats.flatMap(({ id, name, peer }) => (peer ? { id, name, ...peer } : []));
}

export function announcePeers(members: Members): void {
  members.broadcast(packetOf('peers', peersOf(members)));
}

/** Enters the WebRTC mesh or, with no offer, leaves it. False if that changed nothing. */
export function setPeer(members: Members, member: Member, offer: PeerOffer | undefined): boolean {
  const { seat } = member;
  if (seat.peer?.session === offer?.session && seat.peer?.voice === offer?.voice) return false;
  if (!seat.peer && peersOf(members).length >= MOST_PEERS) {
    throw new SnakepitError(
      'voice-full',
      `Voice is full: it holds ${MOST_PEERS} members, listeners included.`,
    );
  }
  member.setPeer(offer);
  return true;
}

export function passSignal(members: Members, sender: Member, to: string, data: unknown): void {
  sender.signals ??= new Bucket(SIGNALS_PER_SECOND, SIGNAL_BURST);
  if (!sender.signals.take()) throw new SnakepitError('rate-limited', 'You are sending signals too fast.');
  const receiver = members.byId.get(to);
  if (!sender.seat.peer || !receiver?.seat.peer || receiver === sender) {
    throw new SnakepitError('not-in-room', "Signals pass only between two members of this room's mesh.");
  }
  receiver.subscriber?.deliver(packetOf('signal', { from: sender.seat.id, data }));
}

export function passChannelMessage(
  members: Members,
  sender: Member,
  { name, data, except }: { name: string; data: string; except: string[] },
): void {
  const packet = packetOf('channel', { from: sender.seat.id, name, data });
  const skipped = new Set([sender.seat.id, ...except]);
  for (const { seat, subscriber } of members.byId.values())
    if (!skipped.has(seat.id)) subscriber?.deliver(packet);
}
