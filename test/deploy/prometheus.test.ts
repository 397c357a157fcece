import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { findProgram } from '../../scripts/programs.js';
import { freePort, launch, startNode } from '../support/process.js';
import { http, sdkClient } from '../support/server.js';
import { deployCopy, readDeployFile } from './files.js';

/** Grafana's $__rate_interval is at least four scrapes. */
const RATE_INTERVAL = '20s';

const queries: string[] = JSON.parse(readDeployFile('grafana/dashboards/snakepit.json')).panels.flatMap(
  ({ targets }) => targets.map(({ expr }) => expr.replaceAll('$__rate_interval', RATE_INTERVAL)),
);

async function startPrometheus(folder: string, nodePort: number): Promise<string> {
  const file = join(folder, 'prometheus.yml');
  const config = readDeployFile('prometheus.yml')
    .replace(/targets: \[.*\]/, `targets: ["127.0.0.1:${nodePort}"]`)
    .replace('/run/secrets', join(folder, 'secrets'));
  writeFileSync(file, config);
  const address = `127.0.0.1:${await freePort()}`;
  const args = [
    `--config.file=${file}`,
    `--storage.tsdb.path=${folder}/tsdb`,
    `--web.listen-address=${address}`,
  ];
  await launch(findProgram('prometheus'), args).printed(/ready to receive web requests/);
  return `http://${address}`;
}

it.skipIf(!findProgram('prometheus'))(
  'real Prometheus scrapes a node, and answers every query of the dashboard with data',
  { tags: 'long' },
  async () => {
    const folder = deployCopy();
    const node = await startNode([], { SNAKEPIT_ADMIN_KEY_FILE: join(folder, 'secrets/admin_key') });
    const prometheus = await startPrometheus(folder, node.port);
    const client = await sdkClient(node.url);
    await client.quickPlay();
    await expect(client.join('AAAA-AAAA')).rejects.toMatchObject({ code: 'no-such-room' });

    const valuesOf = async (query: string): Promise<number[]> => {
      const { body } = await http(`${prometheus}/api/v1/query?${new URLSearchParams({ query })}`);
      expect(body, query).toMatchObject({ status: 'success' });
      return body.data.result.map(({ value }) => Number(value[1]));
    };
    const unanswered = async () => {
      const answers = await Promise.all(queries.map(valuesOf));
      return queries.filter((_query, index) => !answers[index].some(Number.isFinite));
    };
    await expect.poll(unanswered, { timeout: 60_000, interval: 500 }).toEqual([]);
    expect(queries).toContain('sum(snakepit_players)');
    expect(await valuesOf('sum(snakepit_players)')).toEqual([1]);
  },
  90_000,
);
