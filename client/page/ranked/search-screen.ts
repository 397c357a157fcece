import type { Client, Rating, Room } from '../../sdk/index.js';
import type { Actions } from '../actions.js';
import { ownName } from '../own-name.js';
import { type Queue, queueTitle } from '../queues.js';
import { saved } from '../storage.js';
import { button } from '../ui/buttons.js';
import { h, setText } from '../ui/dom.js';
import { Feedback, hasCode } from '../ui/feedback.js';
import { counted, wholeNumber } from '../ui/numbers.js';
import { stayAwake } from '../ui/stay-awake.js';
import { searchClock } from './search-clock.js';

const BOT_OFFER_SECONDS = 10;
const game = 'snake';

/** A match that was made just as the page reloaded holds a seat for this account, and waits. */
async function waitingMatch(client: Client, queue: Queue): Promise<Room | undefined> {
  const rooms = await client.myRooms().catch(() => []);
  const made = rooms.find((room) => room.game === game && room.match?.queue === queue);
  return made && client.join(made.key, { name: ownName() }).catch(() => undefined);
}

/** Undefined on a server that keeps no ratings. It fails while the database is down, when a queue would wait in silence. */
const ratingOf = (client: Client): Promise<Rating | undefined> =>
  client.rating(game).catch((error) => (hasCode(error, 'unavailable') ? Promise.reject(error) : undefined));

/** A rated queue takes no one without an account. That is no reason to ask for a master key, or to try without one. */
function explainAccountTrouble(error: Error): never {
  const isAboutAccount =
    (hasCode(error, 'unauthorized') || hasCode(error, 'unavailable')) &&
    /account|database/.test(error.message);
  if (!isAboutAccount) throw error;
  throw new Error('Ranked matches need accounts, which can’t be reached just now. Quick play still works.');
}

/** One player's wait in a queue. It ends in a room, or back in the lobby. */
export function searchScreen(queue: Queue, actions: Actions, signal: AbortSignal): HTMLElement {
  // The clock goes on through a reload.
  const before = Number(saved.searchStart.get());
  const since = before || Date.now();
  saved.searchStart.set(String(since));
  const feedback = new Feedback();
  const title = h('p', { class: 'muted' }, queueTitle(queue, false));
  const heading = h('h1', { tabindex: -1 }, queue === 'duel' ? 'Finding an opponent' : 'Finding players');
  const others = h('p', { class: 'muted' }, 'Joining the queue…');
  let search = new AbortController();
  signal.addEventListener('abort', () => search.abort());

  const look = async (bots: boolean, mayBeMatched = false): Promise<void> => {
    search.abort();
    search = new AbortController();
    const own = search.signal;
    const onStatus = ({ waiting }: { waiting: number }): void =>
      setText(
        others,
        waiting > 1 ? `${counted(waiting, 'player')} are searching.` : 'No one else is searching yet.',
      );
    const find = async (client: Client): Promise<Room> => {
      const rating = await ratingOf(client);
      const remark = rating ? `your rating is ${wholeNumber(rating.value)}` : 'unrated';
      if (queue === 'duel') setText(title, `${queueTitle(queue, !!rating)} · ${remark}`);
      const waiting = mayBeMatched && (await waitingMatch(client, queue));
      return waiting || client.queue({ game, queue, name: ownName(), bots, signal: own, onStatus });
    };
    try {
      await actions.enter((client) =>
        queue === 'duel' ? find(client).catch(explainAccountTrouble) : find(client),
      );
    } catch (error) {
      // The search before may have found a match just then, which is about to be shown.
      setTimeout(() => own.aborted || actions.leave({ error }));
    }
  };

  const offer = h('div', { class: 'stack offer-of-bot', role: 'status' });
  const offerBot = (seconds: number): void => {
    if (queue !== 'duel' || seconds < BOT_OFFER_SECONDS || offer.hasChildNodes()) return;
    offer.append(
      h(
        'p',
        { class: 'muted' },
        'Keep waiting, or play a bot of about your strength. That match moves no rating.',
      ),
      button('primary', () => feedback.attempt(() => look(true)), 'Play a bot (unrated)'),
    );
  };

  stayAwake(signal)(true);
  // A match waits for no download. A failure is told when the board is needed.
  import('../board/board.js').catch(() => {});
  addEventListener('keydown', ({ key }) => key === 'Escape' && actions.leave(), { signal });
  // Once this is the app's screen, and on the page.
  queueMicrotask(() => {
    heading.focus();
    look(false, before > 0);
  });
  return h(
    'main',
    { class: 'lobby ranked' },
    h(
      'section',
      { class: 'panel search' },
      h('div', { class: 'stack' }, h('header', {}, title, heading), searchClock(since, signal, offerBot)),
      h(
        'div',
        { class: 'stack' },
        others,
        queue === 'doubles' &&
          h(
            'p',
            { class: 'muted' },
            'Bots fill the seats that stay empty. To team up with a friend, invite them to a room first.',
          ),
        button('', () => actions.leave(), 'Cancel'),
        offer,
        feedback.element,
      ),
    ),
  );
}
