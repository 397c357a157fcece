import { setMaxListeners } from 'node:events';
import type { ValuesOf } from '../../../config/setting.js';
import type { Log } from '../../../log.js';
import { describeScene } from './battlesnake-api.js';
import type { Call, Scene, Webhooks } from './calls.js';
import { botSettings } from './settings.js';
import { type BotReply, WebhookBot } from './webhook-bot.js';

export { botSettings };

export interface WebhookBots extends Webhooks {
  bots: ReadonlyMap<string, WebhookBot>;
  ask(calls: Call[], scene: Scene, signal: AbortSignal): Promise<BotReply[]>;
}

export function createWebhooks({ bot, botTimeout }: ValuesOf<typeof botSettings>, log: Log): WebhookBots {
  const bots = new Map(bot.map((address) => [address.name, new WebhookBot(address, botTimeout, log)]));
  // Undefined in a room that came from a node with other bots.
  const botOf = (call: Call): WebhookBot | undefined => bots.get(call.session.snake.name);
  return {
    names: [...bots.keys()],
    bots,
    async ask(calls, scene, signal) {
      // Each request listens to it, and stops listening when it ends.
      setMaxListeners(0, signal);
      const starting = calls.filter(({ messages }) => messages.includes('start'));
      await Promise.all(starting.map((call) => botOf(call)?.greet(signal)));
      const bodyFor = describeScene(scene, botTimeout, (name) => bots.get(name)?.looks);
      return Promise.all(
        calls.map(async (call) => {
          let reply: BotReply | undefined;
          for (const message of call.messages)
            reply = await botOf(call)?.tell(message, bodyFor(call.session), signal);
          return reply ?? { shout: '', latency: 0 };
        }),
      );
    },
  };
}
