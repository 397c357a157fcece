import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { z } from 'zod';
import { SnakepitError } from '../../shared/errors.js';
import { journalFileName } from '../../shared/journal-name.js';
import { dormantById } from '../directory/dormant-queries.js';
import type { NodeAnswers } from '../node/queries.js';
import type { Services } from '../services.js';
import { Download, type Route, route } from './route.js';

export function journalRoute({ directory, log }: Services): Route {
  async function whyNone(id: string): Promise<SnakepitError> {
    if (directory.dormant && (await dormantById(directory.dormant, id)))
      return new SnakepitError('not-found', 'This room is not running, so it has no journal.');
    // A node of an earlier release knows the room, and not the question.
    if ((await directory.queryEveryNode({ type: 'room', id })).some(Boolean))
      return new SnakepitError('not-found', "This room's node gave no journal.");
    return new SnakepitError('no-such-room', 'No room has that id.');
  }

  return route({
    method: 'get',
    path: '/api/admin/rooms/:id/journal',
    who: 'admin',
    summary: "With --journal: a room's recent commands, as a file that `rerun` takes",
    answer: z.looseObject({ format: z.string(), version: z.int() }),
    async handle({ params }) {
      const id = String(params.id);
      const answer = (await directory.queryEveryNode({ type: 'journal', id })).find(Boolean);
      if (!answer) throw await whyNone(id);
      const text = await promisify(gunzip)(Buffer.from((answer as NodeAnswers['journal']).gzip, 'base64'));
      log.info({ room: id }, "An operator took a room's journal");
      return new Download(journalFileName(id), text);
    },
  });
}
