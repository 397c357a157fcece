import type { Act, Look, LookRequest } from '../../shared/dev-types.js';
import { messageOf } from '../../shared/errors.js';
import { toast } from '../page/ui/toast.js';

const PLAYING_MS = 200;
const AWAY_MS = 1000;
const API = '/__snakepit/api';

class Refusal extends Error {}

async function post<Answer>(route: string, body: BodyInit, keepalive = false): Promise<Answer> {
  const response = await fetch(`${API}/${route}`, { method: 'POST', body, keepalive });
  const answer = await response.json();
  if (!response.ok) throw new Refusal(answer.error.message);
  return answer;
}

/** Asks the server for one match again and again, and sends it the programmer's acts in their order. */
export class Session {
  readonly asked: Omit<LookRequest, 'act'> = {};
  private acts: Act[] = [];
  private wake = (): void => {};
  /** The match that the programmer saw, which an act is meant for. */
  private shown: string | undefined;

  /** `show` gets undefined while the server can't be reached. */
  async run(show: (look: Look | undefined) => void): Promise<never> {
    // No room should stay paused for a page that is gone.
    addEventListener('pagehide', () => void post('release', '', true).catch(() => {}));
    for (;;) {
      const act = this.acts.shift();
      const request = { ...this.asked, ...(act && { act, match: this.asked.match ?? this.shown }) };
      const woken = new Promise<void>((resolve) => {
        this.wake = resolve;
      });
      try {
        const look = await post<Look>('look', JSON.stringify(request));
        this.shown = look.match?.id;
        // An act may lead to another match.
        if (act && this.asked.match === request.match && this.shown !== request.match)
          this.asked.match = this.shown;
        if (look.notice) toast(look.notice);
        show(look);
      } catch (error) {
        if (error instanceof Refusal) toast(error.message);
        else show(undefined);
      }
      if (this.acts.length > 0) continue;
      setTimeout(this.wake, document.hidden ? AWAY_MS : PLAYING_MS);
      await woken;
    }
  }

  ask(change: Session['asked']): void {
    Object.assign(this.asked, change);
    this.wake();
  }

  act(act: Act): void {
    // A drag makes many, and only its last counts.
    if (act.type === 'seek' && this.acts.at(-1)?.type === 'seek') this.acts.pop();
    this.acts.push(act);
    this.wake();
  }

  async open(file: File): Promise<void> {
    try {
      const { id } = await post<{ id: string }>(`journal?name=${encodeURIComponent(file.name)}`, file);
      this.ask({ match: id });
    } catch (error) {
      toast(messageOf(error));
    }
  }
}
