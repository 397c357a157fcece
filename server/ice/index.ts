import type { RequestHandler, Router } from 'express';
import type { IceSettings } from '../../shared/events.js';
import type { Log } from '../log.js';
import { IceService } from './ice-service.js';
import { Relay } from './relay/relay.js';
import { iceRoutes } from './routes.js';
import { checkCombination, hasRelay, type IceConfig } from './settings.js';
import { type IceSource, settingsFor } from './source.js';

export { iceSettings } from './settings.js';

function sourceOfFlags({ turnUrl, turnSecret, turnUsername = '', turnPassword = '' }: IceConfig): IceSource {
  const credentials = turnSecret
    ? { secret: turnSecret }
    : { username: turnUsername, credential: turnPassword };
  return { issue: async (request) => settingsFor(turnUrl, credentials, request) };
}

/** Gives out ICE settings, and runs the local relay if there is one. */
export class Ice {
  readonly hasRelay: boolean;
  private readonly relay: Relay | undefined;
  private readonly source: IceSource;

  constructor(
    private readonly config: IceConfig,
    log: Log,
    /** The relay that another process runs for this one. */
    sharedRelay?: IceSource,
  ) {
    checkCombination(config);
    if (config.turnUrl.some(({ scheme }) => scheme === 'stuns')) {
      log.warn(
        'Firefox does not support stuns: URIs, so the SDK leaves them out there. Give --turn-url a stun: URI.',
      );
    }
    this.hasRelay = hasRelay(config);
    this.relay = config.relay && !sharedRelay ? new Relay(config, log) : undefined;
    const relay = config.relay ? (sharedRelay ?? this.relay) : undefined;
    this.source =
      relay ?? (config.iceService ? new IceService(config.iceService, log) : sourceOfFlags(config));
  }

  async start(): Promise<void> {
    await this.relay?.start();
  }

  async stop(): Promise<void> {
    await this.relay?.stop();
  }

  /** Rejects with `ice-unavailable`. */
  forMember(member: { playerId: string; inPublicRoom: boolean; hostname: string }): Promise<IceSettings> {
    const { iceService, icePolicy, turnTtl } = this.config;
    return this.source.issue({
      // With no name in them, one answer of the service serves every member.
      user: iceService ? '' : member.playerId,
      ttl: turnTtl,
      // A direct link would show a player's address to strangers.
      policy: member.inPublicRoom && this.hasRelay ? 'relay' : icePolicy,
      hostname: member.hostname,
    });
  }

  routes(requireAdmin: RequestHandler): Router {
    return iceRoutes(this.source, this.config.icePolicy, requireAdmin);
  }
}
