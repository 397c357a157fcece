import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { configFrom, deployCopy, readDeployFile, readDeployYaml } from './files.js';

const compose = readDeployYaml('compose.yaml');
const { services } = compose;
const nodeNames = Object.keys(services).filter((name) => services[name].build);
const mountOf = (service, target: string) =>
  service.volumes.map((volume) => volume.split(':')).find(([, path]) => path === target)?.[0];

const composeCommand = [['docker', 'compose'], ['docker-compose']].find(
  ([command, ...args]) => spawnSync(command, [...args, 'version']).status === 0,
);

describe('compose.yaml', () => {
  it.each(nodeNames)('gives %s settings that the server takes', (name) => {
    const secrets = join(deployCopy(), 'secrets');
    const variables = Object.entries<string>(services[name].environment).map(([variable, value]) => [
      variable,
      value.replace('/run/secrets', secrets).replace(/\$\{PUBLIC_HOST.*?\}/g, 'play.example.com'),
    ]);
    const config = configFrom(Object.fromEntries(variables));

    expect(config.adminKey).toMatch(/^[\da-f]{64}$/);
    expect(config.turnSecret).toBe(readFileSync(join(secrets, 'turn_secret'), 'utf8'));
    expect(config.turnUrl).toHaveLength(2);
    expect(config.trustProxy).toBeDefined();
    expect(services[new URL(config.redis).hostname]).not.toHaveProperty('ports');
    const { hostname, username, password } = new URL(config.database);
    expect(services[hostname]).not.toHaveProperty('ports');
    expect(username).toBe(services[hostname].environment.POSTGRES_USER);
    expect(password).toBe(readFileSync(join(secrets, 'postgres_password'), 'utf8'));
    expect(readDeployFile('Dockerfile')).toContain('SNAKEPIT_DATA_DIR=/data');
    expect(compose.volumes).toHaveProperty(mountOf(services[name], '/data'));
  });

  it('mounts only files that exist, and every secret that a service reads', () => {
    const folder = deployCopy();
    for (const [name, service] of Object.entries<{ volumes?: string[]; secrets?: string[] }>(services)) {
      const sources = (service.volumes ?? []).map((volume) => volume.split(':')[0]);
      const own = name === 'prometheus' ? readDeployFile('prometheus.yml') : JSON.stringify(service);
      const secrets = own.match(/(?<=\/run\/secrets\/)\w+/g) ?? [];
      expect(service.secrets ?? [], name).toEqual(secrets);
      const files = [
        ...sources.filter((path) => path[0] === '.'),
        ...secrets.map((id) => compose.secrets[id].file),
      ];
      expect(files.filter((path) => !existsSync(join(folder, path)))).toEqual([]);
    }
  });

  it('has the nodes where nginx and Prometheus look for them', () => {
    const addresses = nodeNames.map((name) => `${services[name].networks.default.ipv4_address}:3000`);
    const nginx = readDeployFile('nginx.conf');
    const upstreams = nginx.match(/upstream \w+ \{[^}]*/g).map((block) => block.match(/[\d.]+:\d+/g));
    expect(upstreams).toEqual([addresses, addresses]);
    for (const [index, name] of nodeNames.entries()) {
      const path = services[name].environment.SNAKEPIT_NODE_URL.slice(0, -1);
      expect(nginx).toMatch(
        new RegExp(`location ~ \\^${path}\\(.*\\n *proxy_pass http://${addresses[index]}`),
      );
    }
    expect(nginx).toContain(`listen ${services.nginx.ports[0].split(':').at(-1)};`);
    const [{ static_configs }] = readDeployYaml('prometheus.yml').scrape_configs;
    expect(static_configs).toEqual([{ targets: nodeNames.map((name) => `${name}:3000`) }]);
  });

  it('gives Grafana the dashboard, and the data source that its panels name', () => {
    const [source] = readDeployYaml('grafana/provisioning/datasources/prometheus.yaml').datasources;
    const [provider] = readDeployYaml('grafana/provisioning/dashboards/snakepit.yaml').providers;
    const folder = mountOf(services.grafana, provider.options.path);
    const { panels } = JSON.parse(readDeployFile(`${folder}/snakepit.json`));
    expect(new Set(panels.map(({ datasource }) => datasource.uid))).toEqual(new Set([source.uid]));
    expect(services[new URL(source.url).hostname].image).toContain('prometheus');
  });

  it.skipIf(!composeCommand)('passes docker compose config, but not without PUBLIC_HOST', () => {
    const [command, ...args] = composeCommand;
    const cwd = deployCopy();
    const check = (PUBLIC_HOST: string) =>
      spawnSync(command, [...args, 'config'], {
        cwd,
        encoding: 'utf8',
        env: { ...process.env, PUBLIC_HOST },
      });
    expect(check('').stderr).toContain('at which players reach this machine');
    const { status, stdout, stderr } = check('play.example.com');
    expect(status, stderr).toBe(0);
    expect(parse(stdout).services.node2.environment.SNAKEPIT_TURN_URL).toMatch(
      /^turn:play\.example\.com:3478\?transport=udp, turn:play\.example\.com:3478\?transport=tcp$/,
    );
  });
});

it('make-secrets.sh keeps other users out, and keeps the secrets that exist', () => {
  const folder = deployCopy();
  const read = (name: string) => readFileSync(join(folder, 'secrets', name), 'utf8');
  const before = read('admin_key');
  execFileSync(join(folder, 'make-secrets.sh'));
  expect(read('admin_key')).toBe(before);
  expect(read('turn_secret')).not.toBe(before);
  expect(statSync(join(folder, 'secrets')).mode & 0o777).toBe(0o700);
});
