import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { SnakepitError } from '../../../shared/errors.js';

const PROXY_HEADERS = ['forwarded', 'x-forwarded-for', 'x-forwarded-host', 'x-real-ip'];

const isLoopback = (address = ''): boolean =>
  !!isIP(address) && ipaddr.process(address).range() === 'loopback';

function isFromThisMachine({ socket, headers }: IncomingMessage, host: string): boolean {
  const name = host.replace(/:\d+$/, '').replace(/^\[|\]$/g, '');
  // Another site can point its own name at this machine, and a tunnel brings others in from loopback.
  const isLocalName = isLoopback(name) || /(^|\.)localhost$/i.test(name);
  return (
    isLoopback(socket.remoteAddress) && isLocalName && !PROXY_HEADERS.some((header) => header in headers)
  );
}

/** The workbench shows hidden state and writes files. Throws unless the request is the programmer's own. */
export function checkVisitor(request: IncomingMessage, isOpenToNetwork: boolean): void {
  const { origin, 'sec-fetch-site': site, 'sec-fetch-dest': destination } = request.headers;
  const host = String(request.headers.host ?? request.headers[':authority']);
  if (!isOpenToNetwork && !isFromThisMachine(request, host))
    throw new SnakepitError(
      'forbidden',
      "The workbench opens only on Vite's own machine, at localhost. See the plugin's option workbench: 'network'.",
    );
  // A link from anywhere may lead to the page, which that site can't read.
  if (request.method === 'GET' && destination === 'document') return;
  const isOwnPage = site
    ? site === 'same-origin'
    : origin === undefined || (URL.canParse(origin) && new URL(origin).host === host);
  if (!isOwnPage) throw new SnakepitError('forbidden', 'Pages on other origins may not use the workbench.');
}
