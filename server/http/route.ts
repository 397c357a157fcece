import type { Request } from 'express';
import type { z } from 'zod';
import type { Audience } from './auth.js';

/** One JSON route. The router and the OpenAPI document are both made from these. */
export interface Route<Body = unknown> {
  method: 'get' | 'post' | 'delete';
  path: string;
  who: Audience;
  summary: string;
  /** Describes the query string, which `handle` checks. */
  query?: z.ZodType;
  body?: z.ZodType<Body>;
  /** For a body whose schema depends on what it holds: that schema as JSON Schema. */
  describeBody?(): object;
  status?: number;
  answer: z.ZodType;
  handle(request: Request, body: Body): unknown;
}

/** An answer that is JSON already, and that a browser should save. */
export class Download {
  constructor(
    readonly name: string,
    readonly content: Buffer,
  ) {}
}

export const route = <Body>(definition: Route<Body>): Route => definition as Route;
