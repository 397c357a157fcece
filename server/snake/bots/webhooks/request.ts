import http from 'node:http';
import https from 'node:https';

export type Failure = 'timeout' | 'unreachable' | 'bad-status' | 'too-large' | 'bad-answer' | 'busy';

/** Its message never holds the URL, which may be a secret. */
export class BotError extends Error {
  readonly failure: Failure;

  constructor(failure: Failure, message: string) {
    super(message);
    this.failure = failure;
  }
}

const MOST_BYTES = 65_536;

async function readBody(response: http.IncomingMessage): Promise<string> {
  if (response.statusCode !== 200) {
    response.destroy();
    throw new BotError('bad-status', `it answered with status ${response.statusCode}`);
  }
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of response) {
    bytes += chunk.length;
    if (bytes > MOST_BYTES) throw new BotError('too-large', `its answer is over ${MOST_BYTES} bytes`);
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

function send(url: URL, body: string | undefined, signal: AbortSignal): Promise<http.IncomingMessage> {
  const post = body !== undefined && { method: 'POST', headers: { 'Content-Type': 'application/json' } };
  return new Promise((resolve, reject) => {
    let isAnswered = false;
    const outgoing = (url.protocol === 'https:' ? https : http).request(url, { ...post, signal });
    outgoing.on('response', (response) => {
      isAnswered = true;
      resolve(response);
    });
    outgoing.on('error', (error: NodeJS.ErrnoException) => {
      // The bot closed an idle connection just as it was used again.
      const isStale = !isAnswered && outgoing.reusedSocket && error.code === 'ECONNRESET' && !signal.aborted;
      if (isStale) resolve(send(url, body, signal));
      else reject(error);
    });
    // An answer of 101 ends the request with neither a response nor an error.
    outgoing.on('close', () => reject(new Error('closed')));
    outgoing.end(body);
  });
}

/** The body of a 200 answer to a POST of `body`, or to a GET without one. Throws a `BotError`; follows no redirect. */
export async function request(
  url: URL,
  body: string | undefined,
  timeout: number,
  stop: AbortSignal,
): Promise<string> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const timer = setTimeout(abort, timeout);
  stop.addEventListener('abort', abort);
  try {
    stop.throwIfAborted();
    return await readBody(await send(url, body, controller.signal));
  } catch (error) {
    if (error instanceof BotError) throw error;
    if (controller.signal.aborted) throw new BotError('timeout', `it did not answer within ${timeout} ms`);
    const { code = 'no answer' } = error as NodeJS.ErrnoException;
    throw new BotError('unreachable', `it cannot be reached (${code})`);
  } finally {
    clearTimeout(timer);
    stop.removeEventListener('abort', abort);
  }
}
