import { setImmediate } from 'node:timers/promises';
import { z } from 'zod';
import { messageOf } from '../../../shared/errors.js';
import { limitSettings } from '../../config/limits.js';
import { check } from '../../game/check.js';
import { checkDefinition } from '../../game/definition.js';
import type { Game } from '../../game/game.js';
import { unknownMembers } from '../../game/members.js';
import type { CheckOptions, GameCheck } from '../../game/problems.js';
import { checkRoomOptions, trueOrFalse, withoutSecrets } from '../../game/room-options.js';
import { GameStopped } from '../../watchdog/calls.js';
import { startWatchdog } from '../../watchdog/watchdog.js';
import { Dice } from './dice.js';
import { Director } from './director.js';
import { type Finding, keyOf, placeOf } from './finding.js';
import { blinded, watchGrowth } from './growth.js';
import { Inputs } from './inputs.js';
import { journalOf } from './journal.js';
import { Outside } from './outside.js';
import { shrink } from './shrink.js';
import { realNow } from './spy.js';
import { type Action, describe, type Opening } from './table.js';
import { Trial } from './trial.js';

/** Actions in a match, in turn. The first matches are played however short the time is. */
const LENGTHS = [40, 40, 150, 40, 150, 600, 40, 150, 40, 150, 2500];
const FEWEST_MATCHES = 2;
const UNREST = [0.3, 0.1, 0.02];
const SHRINK_MS = 1500;
const MOST_PROBLEMS = 20;
const MOST_TOLD = 12;
const STOPPED_EARLY = 'The check stopped early. Mend this, and run it again.';

const SECONDS = 'must be a number above 0, and at most 86400';
const optionsSchema = z.strictObject({
  seconds: z.number(SECONDS).positive(SECONDS).max(86_400, SECONDS).default(3),
  seed: z.int('must be a whole number').default(1),
  options: z.record(z.string(), z.unknown(), 'must be an object of room options').default({}),
  data: z.unknown().optional(),
  bail: trueOrFalse.default(false),
});

const until = (ms: number): (() => boolean) => {
  const end = realNow() + ms;
  return () => realNow() < end;
};

class Check {
  private readonly known = new Set<string>();
  private readonly outside = new Outside();
  private readonly inputs: Inputs;
  private readonly hasTime: () => boolean;
  private hasSeated = false;
  private acceptedInputs = 0;
  private refusal: unknown;
  private sightFault: string | undefined;
  private isHopeless = false;
  private hasPlayedLong = false;

  constructor(
    private readonly game: Game,
    private readonly given: z.infer<typeof optionsSchema>,
    private readonly result: GameCheck,
  ) {
    this.inputs = new Inputs(game, withoutSecrets(this.checkOptions(given.options).own, game));
    this.hasTime = until(given.seconds * 1000);
  }

  async run(): Promise<void> {
    const { problems } = this.result;
    const seeds = new Dice(this.given.seed);
    const emptyJournal = problems.length > 0 ? journalOf(this.game, this.opening(1), []) : '';
    for (const problem of problems) problem.journal = emptyJournal;
    while (!this.isDone && (this.isOwed || this.hasTime())) {
      this.playMatch(seeds.between(0, 2 ** 32));
      if (!this.hasPlayedLong && !this.isOwed && !this.isDone) this.playLong();
      await setImmediate();
    }
    this.result.notes.push(...this.notes());
  }

  /** A match ends at its first new problem, so it doesn't count. */
  private get isOwed(): boolean {
    return this.result.played.matches < FEWEST_MATCHES + this.known.size;
  }

  private get isDone(): boolean {
    return this.isHopeless || this.result.problems.length >= (this.given.bail ? 1 : MOST_PROBLEMS);
  }

  private checkOptions(options: object): ReturnType<typeof checkRoomOptions> {
    const { game } = this;
    return checkRoomOptions({ ...options, game: game.name }, new Map([[game.name, game]]));
  }

  private opening(seed: number, queue?: string): Opening {
    const { game, given } = this;
    const asked = queue === undefined ? undefined : game.queues?.[queue];
    const maxPlayers = asked && (game.room?.maxPlayers ?? asked.teams.reduce((sum, size) => sum + size, 0));
    const options = { seed, ...(asked ? { maxPlayers, ...asked.options } : given.options) };
    const { common } = this.checkOptions(options);
    const match = asked && { match: { queue: queue as string, teams: asked.teams } };
    return {
      options: { ...options, ...match },
      maxPlayers: common.maxPlayers,
      tickRate: common.tickRate,
      data: given.data,
    };
  }

  private playMatch(seed: number): void {
    const { game, inputs } = this;
    const { played } = this.result;
    const { isOwed } = this;
    const number = played.matches++;
    const queues = Object.keys(game.queues ?? {});
    const opening = this.opening(seed, number % 2 === 1 ? queues[(number >> 1) % queues.length] : undefined);
    const dice = new Dice(seed + 1);
    const director = new Director(game, opening, inputs, dice, {
      unrest: UNREST[number % UNREST.length] as number,
    });
    let left = LENGTHS[number % LENGTHS.length] as number;
    const trial = new Trial(game, opening, this.known, this.outside);
    trial.play((table) => {
      this.hasSeated ||= table.people.size > 0;
      if (!this.hasSeated) this.refusal = trial.spy.thrown?.error ?? this.refusal;
      if (left < 0 || !(isOwed || this.hasTime())) return undefined;
      return left-- > 0 ? director.next(table) : { type: 'close' };
    });
    played.ticks += trial.ticks;
    played.inputs += trial.spy.inputs;
    this.acceptedInputs += trial.spy.acceptedInputs;
    this.sightFault ??= trial.sightFault;
    this.isHopeless = !trial.table || trial.finding?.kind === 'slow';
    if (trial.finding) this.add(this.shrunk(trial, trial.finding));
  }

  private trialOf(opening: Opening, actions: Action[], hasTime: () => boolean): Trial {
    let at = 0;
    return new Trial(this.game, opening, this.known, this.outside).play(() =>
      hasTime() ? actions[at++] : undefined,
    );
  }

  private shrunk(trial: Trial, finding: Finding): Trial {
    if (finding.kind === 'slow') return trial;
    let best = trial;
    const hasTime = until(SHRINK_MS);
    const retry = (actions: Action[]): Action[] | undefined => {
      const again = this.trialOf(trial.opening, actions, hasTime);
      if (!again.finding || keyOf(again.finding) !== keyOf(finding)) return undefined;
      best = again;
      return again.actions;
    };
    shrink(trial.actions, !this.game.turnBased, retry, hasTime);
    return best;
  }

  private add({ finding, actions, opening }: Trial): void {
    if (!finding) return;
    this.known.add(keyOf(finding));
    const told = actions.slice(-MOST_TOLD).map((action) => describe(action, this.game));
    if (actions.length > MOST_TOLD) told.unshift(`${actions.length - MOST_TOLD} other things`);
    const history = told.length > 0 ? `\nIt shows after: ${told.join('; ')}.` : '';
    const journal = journalOf(this.game, opening, actions, finding);
    this.result.problems.push({ kind: finding.kind, message: finding.message + history, journal });
  }

  /** Inside an empty trial, which sees whether the long match has changed an object that all rooms share. */
  private playLong(): void {
    this.hasPlayedLong = true;
    const opening = this.opening(this.given.seed);
    const trial = new Trial(this.game, opening, this.known, this.outside);
    this.add(trial.play(() => void this.lookForGrowth(opening)));
  }

  /** With players who come and go; and without, if that ends the game. */
  private lookForGrowth(opening: Opening): void {
    const { game, given, inputs } = this;
    const hasTime = until(given.seconds * 500);
    for (const unrest of [0.3, 0]) {
      const director = new Director(game, opening, inputs, new Dice(given.seed), { unrest, isBlind: true });
      const { message, isCertain, hasEnded, actions } = watchGrowth(game, opening, director, hasTime);
      if (hasEnded) continue;
      if (message && isCertain) {
        this.result.problems.push({
          kind: 'grows',
          message,
          journal: journalOf(blinded(game), opening, actions),
        });
      } else if (message) this.result.notes.push(message);
      return;
    }
  }

  private notes(): string[] {
    const { game, inputs, refusal } = this;
    if (this.isDone) return this.isHopeless ? [STOPPED_EARLY] : [];
    const isAllRefused = this.result.played.inputs > 0 && this.acceptedInputs === 0;
    return [
      !this.hasSeated &&
        `No player got a seat${refusal ? ` (${messageOf(refusal)})` : ''}: give the data or options that admit asks for.`,
      inputs.note,
      this.sightFault,
      isAllRefused && 'The game refused every input: give it a bot, which knows a good move.',
      game.command && 'command was not tried, since only your own code calls it.',
      game.remotePlayers && 'remotePlayers were not asked.',
    ].filter((note) => typeof note === 'string');
  }
}

export async function runCheck(game: Game, options: CheckOptions): Promise<GameCheck> {
  const given = check(optionsSchema, options);
  if (typeof game !== 'object' || game === null) throw new TypeError('checkGame takes a game first.');
  const problems = unknownMembers(game).map((message) => ({
    kind: 'unknown-member' as const,
    message,
    journal: '',
  }));
  const result: GameCheck = { problems, notes: [], played: { matches: 0, ticks: 0, inputs: 0 } };
  try {
    checkDefinition(game);
  } catch (error) {
    // A member under the wrong name is the likely cause.
    if (problems.length === 0)
      result.problems.push({ kind: 'throws', message: messageOf(error), journal: '' });
    else result.notes.push(`It could not be played: ${messageOf(error)}`);
    return result;
  }
  const seconds = limitSettings.maxCallSeconds.fallback;
  const stopWatchdog = await startWatchdog(
    { limitMs: seconds * 1000, mayEndProcess: false },
    { stopped() {}, warn() {} },
  );
  try {
    await new Check(game, given, result).run();
  } catch (error) {
    if (!(error instanceof GameStopped)) throw error;
    const place = placeOf(error);
    const message = `${error.functionName} had not returned after ${seconds} s${place ? `, and was at ${place}` : ''}. A server closes the room for that. Look for a loop that can't end, or a regular expression that backtracks.`;
    // A journal is made by playing the match again.
    result.problems.push({ kind: 'slow', message, journal: '' });
    result.notes.push(STOPPED_EARLY);
  } finally {
    stopWatchdog();
  }
  return result;
}
