import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { findProgram } from '../../scripts/programs.js';
import { http, sdkClient, startServer } from '../support/server.js';
import { configFrom, deployFolder, readDeployFile, readDeployYaml } from './files.js';
import { runNginx } from './nginx.js';

const kustomization = readDeployYaml('kubernetes/kustomization.yaml');
const documents = kustomization.resources.flatMap((file) =>
  parseAllDocuments(readDeployFile(`kubernetes/${file}`)),
);
const objects = documents.map((document) => document.toJS());
const all = (kind: string) => objects.filter((object) => object.kind === kind);
const named = (kind: string, name: string) => all(kind).find(({ metadata }) => metadata.name === name);

const deployment = named('Deployment', 'snakepit');
const pod = deployment.spec.template.spec;
const [container] = pod.containers;

/** The container's variables, with each secret's key as its value and $(NAME) filled in as the kubelet does. */
function variablesOf({ env }): Record<string, string> {
  const variables = {};
  for (const { name, value, valueFrom } of env) {
    variables[name] =
      valueFrom?.secretKeyRef?.key ??
      (valueFrom?.fieldRef && '127.0.0.1') ??
      value.replace(/\$\((\w+)\)/g, (all, id) => variables[id] ?? all);
  }
  return variables;
}

/** A name server that knows one name, as 127.0.0.1. Gives its address. */
async function startDns(name: string) {
  const known = Buffer.from(
    `${name
      .split('.')
      .map((label) => String.fromCharCode(label.length) + label)
      .join('')}\0`,
  );
  const server = createSocket('udp4').on('message', (query, { port }) => {
    const isKnown = query.subarray(12, -4).equals(known);
    const header = Buffer.from(isKnown ? '81800001000100000000' : '81830001000000000000', 'hex');
    const record = Buffer.from(isKnown ? 'c00c000100010000000500047f000001' : '', 'hex');
    server.send([query.subarray(0, 2), header, query.subarray(12), record], port, '127.0.0.1');
  });
  await once(server.bind(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `127.0.0.1:${server.address().port}`;
}

describe('deploy/kubernetes', () => {
  it('lists every manifest, each of which parses and is in the namespace', () => {
    const files = readdirSync(join(deployFolder, 'kubernetes'));
    expect([...kustomization.resources, 'kustomization.yaml'].sort()).toEqual(files.sort());
    expect(documents.flatMap(({ errors }) => errors)).toEqual([]);
    for (const { kind, metadata } of objects) {
      expect(kind === 'Namespace' ? metadata.name : metadata.namespace).toBe('snakepit');
    }
    expect(kustomization.images[0].name).toBe(container.image);
  });

  it('has selectors and ports that lead to the right pods', () => {
    for (const { metadata, spec } of [
      ...all('Deployment'),
      ...all('Service'),
      ...all('PodDisruptionBudget'),
    ]) {
      const { template } = named('Deployment', metadata.name.replace('-pods', '')).spec;
      expect(spec.selector.matchLabels ?? spec.selector).toEqual(template.metadata.labels);
      for (const { targetPort } of spec.ports ?? [])
        expect(targetPort).toBe(template.spec.containers[0].ports[0].name);
    }
    for (const { backend } of named('Ingress', 'snakepit').spec.rules[0].http.paths)
      expect(named('Service', backend.service.name).spec.ports).toMatchObject([backend.service.port]);
  });

  it('gives the server settings that it takes, which lead to Redis and STUNner', () => {
    const config = configFrom(variablesOf(container));
    expect(container.ports).toEqual([{ name: 'http', containerPort: config.port }]);

    const { hostname, port, password } = new URL(config.redis);
    expect(named('Service', hostname).spec.ports).toMatchObject([{ port: Number(port) }]);
    expect(password).toBe(
      variablesOf(named('Deployment', hostname).spec.template.spec.containers[0]).REDIS_PASSWORD,
    );
    expect(config.icePolicy).toBe('relay');
    expect(config.iceService.searchParams.get('namespace')).toBe(deployment.metadata.namespace);
  });

  it('gives the server the login of a PostgreSQL that keeps its data', () => {
    const { hostname, port, username, password } = new URL(configFrom(variablesOf(container)).database);
    expect(named('Service', hostname).spec.ports).toMatchObject([{ port: Number(port) }]);
    const { containers, volumes } = named('Deployment', hostname).spec.template.spec;
    expect(variablesOf(containers[0])).toMatchObject({
      POSTGRES_USER: username,
      POSTGRES_PASSWORD: password,
    });
    expect(named('PersistentVolumeClaim', volumes[0].persistentVolumeClaim.claimName)).toBeDefined();
  });

  it.skipIf(!findProgram('nginx'))(
    "routes a pod's --node-url to that pod, and to no address outside its Service",
    async () => {
      const { port } = await startServer();
      const dns = await startDns('127-0-0-1.snakepit-pods.snakepit.svc.cluster.local');
      const { url } = await runNginx(
        named('ConfigMap', 'node-router')
          .data['nginx.conf'].replace(/kube-dns\S+/, dns)
          .replace(':3000', `:${port}`),
      );
      const { nodeUrl } = configFrom(variablesOf(container));
      expect(await (await sdkClient(url + nodeUrl)).ping()).toBeGreaterThan(0);
      expect((await http(`${url}/node/127.0.0.2/socket.io/`)).status).toBe(502);
      expect((await http(`${url}${nodeUrl}metrics`)).status).toBe(404);
    },
  );

  it('reads only the secrets that the docs create', () => {
    const command = /create secret generic snakepit [^`]*/.exec(readDeployFile('../docs/deploy.md'))[0];
    const keys = container.env.flatMap(({ valueFrom }) => valueFrom?.secretKeyRef?.key ?? []);
    expect(command.match(/(?<=--from-literal=)[\w-]+/g).sort()).toEqual(keys.sort());
  });

  it('has probes that a server answers, even a locked one', async () => {
    const { url } = await startServer({ masterKey: 'locked' });
    for (const { httpGet } of [container.startupProbe, container.readinessProbe, container.livenessProbe]) {
      expect(httpGet.port).toBe(container.ports[0].name);
      expect(await http(url + httpGet.path)).toMatchObject({ status: 200, body: { ok: true } });
    }
  });

  it('leaves a room somewhere to go, and time to get there', () => {
    expect(deployment.spec.strategy.rollingUpdate.maxUnavailable).toBe(0);
    expect(named('PodDisruptionBudget', 'snakepit').spec.maxUnavailable).toBeLessThan(
      deployment.spec.replicas,
    );
    expect(Number(container.lifecycle.preStop.exec.command[1])).toBeLessThan(
      pod.terminationGracePeriodSeconds - 10,
    );
  });
});
