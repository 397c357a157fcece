export type PageWindow = Window & typeof globalThis;

/** Sees and changes what a page says to the server. */
export interface Tap {
  /** `send` passes a message on, and `answer` gives the page one as if from the server. */
  outgoing(text: string, send: (text: string) => void, answer: (text: string) => void): void;
  incoming(text: string): void;
}

const SERVER_PATHS = /^\/(socket\.io\/|ws\/?$)/;
/** Not a goodbye, so the server holds the seat. */
const LOST = 4000;

/** One player's link to the server: its delay, its jitter, and whether it is cut. It lives in the page's WebSockets. */
export class Link {
  /** The round trip, in milliseconds. */
  delay = 0;
  /** Each way takes up to this much more or less. */
  jitter = 0;
  private isCut = false;
  private readonly cutters = new Set<() => void>();

  setCut(isCut: boolean): void {
    this.isCut = isCut;
    if (isCut) for (const cut of this.cutters) cut();
  }

  /** Call it before the page's own scripts run. Its other sockets, such as Vite's, are left alone. */
  install(page: PageWindow, tap: Tap): void {
    const link = this;
    const isToServer = (url: string | URL): boolean => {
      const { host, pathname } = new URL(url, page.location.href);
      return host === page.location.host && SERVER_PATHS.test(pathname);
    };
    link.cutters.clear();
    page.WebSocket = class extends page.WebSocket {
      constructor(url: string | URL, protocols?: string | string[]) {
        super(url, protocols);
        if (isToServer(url)) link.carry(this, page, tap);
      }
    };
    // Socket.IO falls back on long polling, which must find no way round the cut.
    page.XMLHttpRequest = class extends page.XMLHttpRequest {
      #isToServer = false;
      override open(...args: [string, string | URL]): void {
        this.#isToServer = isToServer(args[1]);
        super.open(...args);
      }
      override send(body?: XMLHttpRequestBodyInit): void {
        super.send(body);
        if (this.#isToServer && link.isCut) this.abort();
      }
    };
  }

  private carry(socket: WebSocket, page: PageWindow, tap: Tap): void {
    const [send, close] = [socket.send.bind(socket), socket.close.bind(socket)];
    const [up, down] = [this.lane(), this.lane()];
    const delayed = new WeakSet<Event>();
    let isLost = false;
    const cut = (): void => {
      isLost = true;
      close(LOST);
    };
    const deliver = (event: Event): void =>
      down(() => {
        delayed.add(event);
        if (!isLost || event.type !== 'message') socket.dispatchEvent(event);
      });
    const answer = (data: unknown): void => deliver(new page.MessageEvent('message', { data }));
    const pass = (data: Parameters<typeof send>[0]): void =>
      up(() => socket.readyState === socket.OPEN && send(data));

    for (const type of ['message', 'close'] as const) {
      socket.addEventListener(type, (event) => {
        if (delayed.has(event)) return;
        event.stopImmediatePropagation();
        if ('data' in event) {
          if (typeof event.data === 'string') tap.incoming(event.data);
          answer(event.data);
        } else {
          this.cutters.delete(cut);
          const { code, reason, wasClean } = event;
          deliver(new page.CloseEvent('close', { code, reason, wasClean }));
        }
      });
    }
    socket.send = (data) => (typeof data === 'string' ? tap.outgoing(data, pass, answer) : pass(data));
    socket.close = (...args) => up(() => close(...args));
    // A page's last words, such as its `leave`, can't wait.
    page.addEventListener('pagehide', up.flush, { capture: true });
    this.cutters.add(cut);
    if (this.isCut) cut();
  }

  /** One direction. As in TCP, nothing overtakes. */
  private lane(): ((task: () => unknown) => void) & { flush(): void } {
    const queue: { at: number; task(): unknown }[] = [];
    let isFlushed = false;
    const run = (): void => {
      while (queue[0] && (isFlushed || queue[0].at <= performance.now())) queue.shift()?.task();
      if (queue[0]) setTimeout(run, queue[0].at - performance.now());
    };
    const add = (task: () => unknown): void => {
      const ms = isFlushed ? 0 : this.delay / 2 + (2 * Math.random() - 1) * this.jitter;
      if (ms <= 0 && queue.length === 0) task();
      else if (queue.push({ at: performance.now() + ms, task }) === 1) setTimeout(run, ms);
    };
    const flush = (): void => {
      isFlushed = true;
      run();
    };
    return Object.assign(add, { flush });
  }
}
