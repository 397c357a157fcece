import type { StandardJSONSchemaV1 } from '@standard-schema/spec';
import { z } from 'zod';
import type { Game } from '../game/game.js';
import { commonOptionsSchema, defaultGameOf } from '../game/room-options.js';
import { version } from '../package-info.js';
import type { Route } from './route.js';

const errorSchema = z.object({ error: z.object({ code: z.string(), message: z.string() }) });
const KEYS = { players: 'sessionToken', master: 'masterKey', admin: 'adminKey' };

function jsonSchemaOf(schema: z.ZodType, io: 'input' | 'output'): { properties?: object } {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io });
  return rest;
}

/** Undefined if the game's schema library can't describe its options. */
function optionsOf({ options }: Game): object | undefined {
  if (!options) return {};
  try {
    const { jsonSchema } = (options as unknown as StandardJSONSchemaV1)['~standard'];
    return jsonSchema.input({ target: 'draft-2020-12' }).properties as object | undefined;
  } catch {
    return undefined;
  }
}

export function describeRoomOptions(games: ReadonlyMap<string, Game>): object {
  const common = jsonSchemaOf(commonOptionsSchema, 'input').properties;
  const oneOf = [...games.values()].map((game) => {
    const own = optionsOf(game);
    const isDefault = game.name === defaultGameOf(games);
    return {
      title: game.name,
      type: 'object',
      properties: { ...common, ...own, game: { const: game.name } },
      required: isDefault ? [] : ['game'],
      additionalProperties: own === undefined,
    };
  });
  return { oneOf };
}

const asJson = (schema: object): object => ({ 'application/json': { schema } });

function parametersOf(path: string, query: Route['query']): object[] {
  const inPath = path.match(/(?<=:)\w+/g) ?? [];
  const inQuery = Object.entries((query && jsonSchemaOf(query, 'input').properties) ?? {});
  return [
    ...inPath.map((name) => ({ name, in: 'path', required: true, schema: { type: 'string' } })),
    ...inQuery.map(([name, schema]) => ({ name, in: 'query', schema })),
  ];
}

function operationOf({ path, who, summary, query, body, describeBody, status = 200, answer }: Route): object {
  return {
    summary,
    // An open server takes players with no token.
    security: who === 'anyone' ? [] : [{ [KEYS[who]]: [] }, ...(who === 'players' ? [{}] : [])],
    parameters: parametersOf(path, query),
    requestBody: body && { content: asJson(describeBody?.() ?? jsonSchemaOf(body, 'input')) },
    responses: {
      [status]: { description: 'Done', content: asJson(jsonSchemaOf(answer, 'output')) },
      default: { description: 'Refused', content: asJson({ $ref: '#/components/schemas/Error' }) },
    },
  };
}

export function openApiDocument(routes: Route[]): object {
  const paths: Record<string, object> = {};
  for (const route of routes) {
    const path = route.path.replace(/:(\w+)/g, '{$1}');
    paths[path] = { ...paths[path], [route.method]: operationOf(route) };
  }
  const bearer = { type: 'http', scheme: 'bearer' };
  return {
    openapi: '3.1.0',
    info: { title: 'Snakepit', version },
    servers: [{ url: '.' }],
    paths,
    components: {
      schemas: { Error: jsonSchemaOf(errorSchema, 'output') },
      securitySchemes: Object.fromEntries(Object.values(KEYS).map((name) => [name, bearer])),
    },
  };
}
