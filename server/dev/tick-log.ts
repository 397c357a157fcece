import type { LogLine, TickCost } from '../../shared/dev-types.js';
import { messageOf } from '../../shared/errors.js';
import type { Effect, GameCommand } from '../simulation/commands.js';

const MOST_LINES = 50_000;
const MOST_COSTS = 12_000;
const LONGEST_TEXT = 200;

/** Across all logs, so that a page never takes one line for another. */
let lastId = 0;

/** Shorter than JSON, and with places at which a line may break. */
function readable(json: string): string {
  const text = json
    .slice(0, 2 * LONGEST_TEXT)
    .replace(/"(\w+)":|"(?:[^"\\]|\\.)*"|(\.\d{3})\d+|,/g, (part, name, digits) => {
      if (name) return `${name}: `;
      return digits ? `${digits}…` : part === ',' ? ', ' : part;
    });
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text;
}

function textOf(fields: object): string {
  try {
    const values = Object.entries(fields).filter(([, value]) => value !== undefined);
    const text = values.length === 1 ? JSON.stringify(values[0]?.[1]) : JSON.stringify(fields);
    return values.length === 0 ? '' : readable(text);
  } catch {
    return '(not JSON)';
  }
}

function add<Item>(list: Item[], item: Item, most: number): void {
  if (list.push(item) > most) list.splice(0, most / 10);
}

/** A match's commands, effects and costs, for reading. It can't be run again; a journal can. */
export class TickLog {
  lines: LogLine[] = [];
  costs: TickCost[] = [];

  command(tick: number, command: GameCommand): void {
    const { type, playerId, ...fields } = { playerId: undefined, ...command };
    // A join follows with the same fields.
    if (type !== 'admit')
      this.line(tick, 'command', type, playerId, command.type === 'input' ? [command.input] : fields);
  }

  effect(tick: number, effect: Effect): void {
    const { type, playerId, ...fields } = { playerId: undefined, ...effect };
    if (effect.type === 'refused') this.refusal(tick, effect.playerId, effect.refused.cause);
    else this.line(tick, 'effect', type === 'event' ? 'emit' : type, playerId, fields);
  }

  refusal(tick: number, playerId: string | undefined, cause: unknown, type = 'refused'): void {
    this.line(tick, 'refusal', type, playerId, [messageOf(cause)]);
  }

  cost(cost: TickCost): void {
    add(this.costs, cost, MOST_COSTS);
  }

  /** The match goes on from this tick. */
  forgetAfter(tick: number): void {
    this.lines = this.lines.filter((line) => line.tick <= tick);
    this.costs = this.costs.filter((cost) => cost.tick <= tick);
  }

  private line(
    tick: number,
    kind: LogLine['kind'],
    type: string,
    playerId: string | undefined,
    fields: object,
  ): void {
    add(this.lines, { id: ++lastId, tick, kind, type, playerId, text: textOf(fields) }, MOST_LINES);
  }
}
