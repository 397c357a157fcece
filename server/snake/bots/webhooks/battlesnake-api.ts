import { z } from 'zod';
import { FULL_HEALTH } from '../../../../shared/snake/frame-codes.js';
import type { Direction, Point, Snake, SnakeState } from '../../../../shared/snake/state.js';
import type { Session } from '../../state.js';
import type { Scene } from './calls.js';
import { BotError } from './request.js';

// Battlesnake counts y upward from the bottom. It is turned over here and nowhere else.

const LONGEST_SHOUT = 256;

const word = (fallback: string) => z.string().min(1).max(64).catch(fallback);
const looksSchema = z.object({ color: word('#888888'), head: word('default'), tail: word('default') });
const moveSchema = z.object({ move: z.enum(['up', 'down', 'left', 'right']), shout: z.string().catch('') });

export type Looks = z.infer<typeof looksSchema>;
const PLAIN_LOOKS = looksSchema.parse({});

const JSON_STRING = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?/g;

/**
 * An object's fields as Go's encoding/json fills a struct, since bots are written against the official engine: names
 * match in any case, the last of a name counts, and null changes nothing.
 */
function readFields(body: string): object {
  z.looseObject({}).parse(JSON.parse(body));
  // Numbered, because JSON.parse would keep one field of each name.
  let count = 0;
  const numbered = body.replace(JSON_STRING, (text, name: string, colon) =>
    colon ? `"${count++} ${name.slice(1)}:` : text,
  );
  const fields = Object.entries(JSON.parse(numbered)).filter(([, value]) => value !== null);
  return Object.fromEntries(
    fields.map(([name, value]) => [name.replace(/^\d+ /, '').toUpperCase().toLowerCase(), value]),
  );
}

function readJson<Value>(schema: z.ZodType<Value>, body: string, wanted: string): Value {
  try {
    return schema.parse(readFields(body));
  } catch {
    throw new BotError('bad-answer', `its answer is not ${wanted}`);
  }
}

export const readLooks = (body: string): Looks => readJson(looksSchema, body, 'a JSON object');

export function readMove(body: string): { direction: Direction; shout: string } {
  const { move, shout } = readJson(moveSchema, body, 'JSON with a "move" of up, down, left or right');
  return { direction: move.toUpperCase() as Direction, shout: [...shout].slice(0, LONGEST_SHOUT).join('') };
}

/** The inner face of a wall that has closed in. The API has no walls, so it goes as a deadly hazard. */
function wallFace({ width, height, match }: SnakeState): Point[] {
  const edge = (match?.inset ?? 0) - 1;
  const face: Point[] = [];
  if (edge < 0) return face;
  for (let x = edge; x < width - edge; x++) face.push({ x, y: edge }, { x, y: height - 1 - edge });
  for (let y = edge + 1; y < height - 1 - edge; y++) face.push({ x: edge, y }, { x: width - 1 - edge, y });
  return face;
}

/** Gives each bot's request body. The board, which is most of it, is encoded once for all. */
export function describeScene(
  { view, options, isSolo, food, sessions }: Scene,
  timeout: number,
  looksOf: (name: string) => Looks | undefined,
): (session: Session) => string {
  const flip = ({ x, y }: Point): Point => ({ x, y: view.height - 1 - y });
  const describeSnake = ({ id, name, points, health = FULL_HEALTH, team }: Snake): object => {
    const session = sessions.get(id);
    const body = points.map(flip);
    return {
      id,
      name,
      latency: String(session?.latency ?? 0),
      health,
      body,
      head: body[0],
      length: body.length,
      shout: session?.shout ?? '',
      squad: String(team ?? ''),
      customizations: (session && looksOf(name)) ?? PLAIN_LOOKS,
    };
  };
  const ruleset = {
    name: options.wrap ? 'wrapped' : isSolo ? 'solo' : 'standard',
    version: 'snakepit',
    settings: {
      foodSpawnChance: food.extraPercent,
      minimumFood: food.least,
      hazardDamagePerTurn: options.mode === 'rounds' ? FULL_HEALTH : 0,
      hazardMap: '',
      hazardMapAuthor: '',
      royale: { shrinkEveryNTurns: 0 },
      squad: {
        allowBodyCollisions: options.teams !== undefined,
        sharedElimination: false,
        sharedHealth: false,
        sharedLength: false,
      },
    },
  };
  const board = JSON.stringify({
    height: view.height,
    width: view.width,
    snakes: view.snakes.map(describeSnake),
    food: view.food.map(flip),
    hazards: wallFace(view).map(flip),
  });
  return ({ gameId, turn, snake }) => {
    const game = JSON.stringify({ id: gameId, map: 'standard', timeout, source: 'custom', ruleset });
    return `{"game":${game},"turn":${turn},"board":${board},"you":${JSON.stringify(describeSnake(snake))}}`;
  };
}
