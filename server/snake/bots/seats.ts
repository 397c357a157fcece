import { addPlayer, newPlayer, removePlayer, setReady } from '../roster.js';
import type { Player } from '../state.js';
import type { World } from '../world.js';

export interface Contestant {
  id: string;
  name: string;
  bot: NonNullable<Player['bot']>;
}

const NAMES = ['Adder', 'Boa', 'Cobra', 'Mamba', 'Viper', 'Krait', 'Taipan', 'Python'];

function botName(index: number): string {
  const lap = Math.floor(index / NAMES.length);
  return `${NAMES[index % NAMES.length]}${lap > 0 ? ` ${lap + 1}` : ''}`;
}

/** A person's id never holds a colon. */
function wantedBots({ state: { options, players }, bots }: World): Player[] {
  const people = players.length - bots.length;
  const builtIn = options.bots - (options.botsMakeWay ? Math.max(people - 1, 0) : 0);
  return [
    ...Array.from({ length: builtIn }, (_, index) =>
      newPlayer(`bot:${index + 1}`, botName(index), options.botLevel),
    ),
    ...options.webhookBots.map((name, index) => newPlayer(`webhook:${index + 1}`, name, 'webhook')),
  ];
}

const isSame = (a: Player, b: Player): boolean => a.id === b.id && a.name === b.name && a.bot === b.bot;

/** Brings the bots in line with the options and the number of people. */
export function seatBots(world: World): void {
  const { state } = world;
  if (!state.botsAreStale) return;
  state.botsAreStale = false;
  const wanted = wantedBots(world);
  for (const bot of [...world.bots])
    if (bot.bot !== 'seat' && !wanted.some((other) => isSame(bot, other))) removePlayer(world, bot);
  for (const bot of wanted) {
    if (world.playerById.has(bot.id)) continue;
    addPlayer(world, bot);
    if (state.match) setReady(world, bot, true);
    else state.readied.push(bot.id);
  }
}

export function seatContestants(world: World, contestants: Contestant[]): void {
  // Or `seatBots` would replace them with the options' bots.
  world.state.botsAreStale = false;
  for (const { id, name, bot } of contestants) {
    const player = newPlayer(id, name, bot);
    addPlayer(world, player);
    setReady(world, player, true);
  }
}
