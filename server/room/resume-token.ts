// A resume token is `<room key>.<player id>.<secret>`. The room checks it, so it is good through any node.
import { timingSafeEqual } from 'node:crypto';
import { SnakepitError } from '../../shared/errors.js';
import { parseRoomKey } from '../../shared/room-key.js';

interface Credentials {
  id: string;
  secret: string;
}

/** The part of a token after its key. */
export const proofOf = ({ id, secret }: Credentials): string => `${id}.${secret}`;
export const resumeTokenOf = (key: string, seat: Credentials): string => `${key}.${proofOf(seat)}`;
export const seatIdOf = (proof: string): string => proof.slice(0, proof.indexOf('.'));

/** The room key that a resume token, or a host key, starts with. */
export const keyBeforeDot = (token: string | undefined): string | undefined =>
  token?.[9] === '.' ? parseRoomKey(token.slice(0, 9)) : undefined;

export function readResumeToken(token: string): { key: string; proof: string } {
  const key = keyBeforeDot(token);
  if (!key) throw badResume();
  return { key, proof: token.slice(10) };
}

export function proves(proof: string, seat: Credentials): boolean {
  const given = Buffer.from(proof);
  const right = Buffer.from(proofOf(seat));
  return given.length === right.length && timingSafeEqual(given, right);
}

export function badResume(): SnakepitError {
  return new SnakepitError('bad-resume', 'That seat is no longer held. Join the room again.');
}
