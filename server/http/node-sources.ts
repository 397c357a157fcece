import type { RequestHandler } from 'express';

const HEADER = 'Content-Security-Policy';

/**
 * The policy's sources for the nodes' own addresses. Nodes whose names differ only in the first label share a wildcard,
 * which keeps the header short and lets an open page reach a node that starts later.
 */
export function nodeSources(urls: string[]): string[] {
  const families = new Map<string, Set<string>>();
  for (const url of urls.filter((one) => URL.canParse(one))) {
    const { protocol, host } = new URL(url);
    const source = `${protocol.replace('http', 'ws')}//${host}`;
    const family = source.replace(/(?<=\/\/)[^.]+(?=(\.[^.]+)+\.[a-z][^.]*$)/, '*');
    families.set(family, (families.get(family) ?? new Set()).add(source));
  }
  return [...families].flatMap(([family, sources]) => (sources.size > 1 ? family : [...sources]));
}

/** Lets a page open a WebSocket to any node. It goes after `securityHeaders`. */
export function allowNodes(nodeUrls: () => Promise<string[]> | undefined): RequestHandler {
  return async (request, response, next) => {
    const isPage = /(\/|\.html)$/.test(request.path);
    const sources = isPage ? nodeSources((await nodeUrls()) ?? []) : [];
    if (sources.length > 0)
      response.set(HEADER, `${response.get(HEADER)};connect-src 'self' ${sources.join(' ')}`);
    next();
  };
}
