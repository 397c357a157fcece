import { createHash, createHmac, scryptSync, timingSafeEqual } from 'node:crypto';
import { SnakepitError } from '../../shared/errors.js';
import type { Config } from '../config/settings.js';

export interface SessionToken {
  token: string;
  /** Milliseconds since 1970. */
  expiresAt: number;
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** In constant time, whatever the lengths. */
export function isSameSecret(given: string | undefined, right: string | undefined): boolean {
  return given !== undefined && right !== undefined && timingSafeEqual(digest(given), digest(right));
}

/** Session tokens: `<claims>.<signature>`. Every node with the same master key accepts them. */
export class SessionTokens {
  private readonly signingKey: Buffer | undefined;

  constructor(private readonly config: Pick<Config, 'masterKey' | 'allowGuests' | 'sessionSeconds'>) {
    // A slow derivation, since a player could otherwise test guesses at the master key against a token.
    if (config.masterKey) this.signingKey = scryptSync(config.masterKey, 'snakepit session tokens 1', 32);
  }

  issue({
    user,
    ttl = this.config.sessionSeconds,
  }: {
    user?: string | undefined;
    ttl?: number | undefined;
  }): SessionToken {
    if (!this.signingKey) {
      throw new SnakepitError('not-found', 'This server has no master key, so it needs no session tokens.');
    }
    const expiresAt = Date.now() + Math.round(ttl * 1000);
    const claims = Buffer.from(JSON.stringify({ expiresAt, user })).toString('base64url');
    return { token: `${claims}.${this.sign(claims)}`, expiresAt };
  }

  /** Throws `unauthorized`, unless the token is good, or the server needs none. A bad token never passes for a guest. */
  verify(token: unknown): { user?: string } {
    if (!this.signingKey) return {};
    if (typeof token !== 'string' || token === '') {
      if (this.config.allowGuests) return {};
      throw new SnakepitError('unauthorized', 'This server is locked: it needs a session token.');
    }
    const claims = token.slice(0, Math.max(0, token.indexOf('.')));
    if (!isSameSecret(token, `${claims}.${this.sign(claims)}`)) {
      throw new SnakepitError('unauthorized', 'That is not a session token of this server.');
    }
    const { expiresAt, user } = JSON.parse(Buffer.from(claims, 'base64url').toString());
    if (expiresAt <= Date.now()) throw new SnakepitError('unauthorized', 'The session token has expired.');
    return { user };
  }

  private sign(claims: string): string {
    return createHmac('sha256', this.signingKey as Buffer)
      .update(claims)
      .digest('base64url');
  }
}
