import { SnakepitError } from '../../shared/errors.js';
import type { NodeQuery } from '../node/queries.js';
import { outOfTouch, type RedisConnection } from '../redis/connection.js';
import { movingAway } from '../refusal.js';
import type { Answer, Question } from './messages.js';

/** A node that is frozen, or of a release that knows no such question, is left out after this long. */
const EVERY_NODE_MS = 2000;

/** The other node vanished after it was asked, so it may or may not have done the thing. */
export class NoAnswer extends SnakepitError {
  constructor() {
    super('unavailable', "The room's node stopped before it answered.");
  }
}

/** A large journal takes a while to write out. */
const JOURNAL_MS = 8000;

/** This node's questions to other nodes, until they are answered. */
export class Rpc {
  private readonly open = new Map<number, { inbox: string; settle(answer: Answer | Error): void }>();
  private asked = 0;

  constructor(private readonly redis: RedisConnection) {}

  /** Rejects with the other node's refusal. */
  call(inbox: string, question: Question, patienceMs?: number): Promise<Answer> {
    const { redis } = this;
    const call = ++this.asked;
    return new Promise((resolve, reject) => {
      const timer = patienceMs && setTimeout(() => settle(new NoAnswer()), patienceMs);
      const settle = (answer: Answer | Error): void => {
        clearTimeout(timer);
        this.open.delete(call);
        if (answer instanceof Error) reject(answer);
        else if (answer.refusal) reject(new SnakepitError(answer.refusal.code, answer.refusal.message));
        else resolve(answer);
      };
      this.open.set(call, { inbox, settle });
      const route = question.type === 'ask' ? question.key : inbox;
      redis
        .tell(inbox, route, { ...question, from: redis.inbox, call })
        .then((heard) => heard || settle(movingAway()), settle);
    });
  }

  /** The answers of the other nodes that are running. */
  async queryOthers(question: NodeQuery): Promise<unknown[]> {
    const { redis } = this;
    const inboxes = await redis
      .call<string[]>('living', redis.keys.nodes)
      .catch(() => Promise.reject(outOfTouch()));
    const answers = inboxes
      .filter((inbox) => inbox !== redis.inbox)
      .map((inbox) =>
        this.call(
          inbox,
          { type: 'question', question },
          question.type === 'journal' ? JOURNAL_MS : EVERY_NODE_MS,
        ).then(
          ({ value }) => [value],
          (error) => (error.code === 'unavailable' ? [] : Promise.reject(error)),
        ),
      );
    return (await Promise.all(answers)).flat();
  }

  answered(answer: Answer): void {
    this.open.get(answer.call)?.settle(answer);
  }

  /** Gives up on the questions to those inboxes, or to all. */
  dropTo(inboxes?: ReadonlySet<string>): void {
    for (const { inbox, settle } of this.open.values())
      if (!inboxes || inboxes.has(inbox)) settle(new NoAnswer());
  }
}
