import { messageOf } from '../../../shared/errors.js';
import { validate } from '../../game/check.js';
import type { Game } from '../../game/game.js';
import { throughJson } from '../../game/plain-json.js';
import { seedRandom } from '../../game/random.js';
import type { Dice } from './dice.js';
import { drawValue } from './draw.js';
import { type JsonSchema, jsonSchemaOf } from './input-schema.js';

const TRIES = 20;
const MOST_KEPT = 64;

/** What people send: a value from the game's schema, the move that its bot would make, or an earlier one of those. */
export class Inputs {
  private schema: JsonSchema | undefined;
  private whyNoSchema: string | undefined;
  private readonly botMoves: unknown[] = [];
  private draws = 0;
  private fits = 0;

  /** `options` are those that a bot gets. */
  constructor(
    private readonly game: Game,
    private readonly options: object,
  ) {
    try {
      this.schema = game.inputs?.['~standard'] && jsonSchemaOf(game.inputs);
    } catch (error) {
      this.whyNoSchema = `No inputs were drawn from the inputs schema: ${messageOf(error)}.`;
    }
  }

  get note(): string | undefined {
    const { input, inputs, bot } = this.game;
    if (!input) return undefined;
    if (!inputs && !bot) return 'input was never called: give the game an inputs schema or a bot.';
    if (!inputs)
      return "Only the bot's moves were sent: give the game an inputs schema, to have others tried.";
    const isHopeless = this.draws > 0 && this.fits === 0;
    return isHopeless ? 'No value was found that the inputs schema takes.' : this.whyNoSchema;
  }

  /** Undefined if there is nothing to send. Without a `view`, the bot is not asked. */
  next(dice: Dice, id: string, view?: { tick: number }): unknown {
    const { schema, botMoves } = this;
    const move =
      view && this.game.bot && dice.chance(schema ? 0.3 : 0.6) ? this.askBot(dice, id, view) : undefined;
    if (move !== undefined) return move;
    if (botMoves.length > 0 && (!schema || dice.chance(0.15))) return dice.pick(botMoves);
    for (let left = TRIES; schema && left > 0; left--) {
      this.draws += 1;
      const input = this.draw(schema, dice, view);
      if (input === undefined) continue;
      this.fits += 1;
      return input;
    }
    return undefined;
  }

  private draw(schema: JsonSchema, dice: Dice, view: unknown): unknown {
    let input: unknown;
    try {
      input = drawValue(schema, dice, view);
      return this.game.inputs && validate(this.game.inputs, input).issues ? undefined : input;
    } catch {
      // If it was the schema that threw, it will do so again in the room.
      return input;
    }
  }

  private askBot(dice: Dice, id: string, view: { tick: number }): unknown {
    const random = seedRandom(dice.between(0, 2 ** 31));
    try {
      const context = { random, memory: {}, options: throughJson(this.options), level: undefined };
      const move = this.game.bot?.(throughJson(view), id, context);
      if (move instanceof Promise) return void move.catch(() => {});
      if (move === undefined) return undefined;
      const copy = throughJson(move);
      if (this.botMoves.push(copy) > MOST_KEPT) this.botMoves.shift();
      return copy;
    } catch {
      // It need not be able to play a person's seat.
      return undefined;
    }
  }
}
