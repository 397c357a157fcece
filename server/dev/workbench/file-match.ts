import type { MatchName } from '../../../shared/dev-types.js';
import { messageOf, SnakepitError } from '../../../shared/errors.js';
import { quote } from '../../game/check.js';
import type { Game } from '../../game/game.js';
import { readJournal } from '../../journal/file.js';
import type { Journal, Stretch } from '../../journal/format.js';
import { Playback } from '../../journal/playback.js';
import { randomId } from '../../random-id.js';
import type { LiveRules } from '../live-rules.js';
import { TickLog } from '../tick-log.js';
import type { Match, Moment } from './match.js';
import { cutAt, momentAt } from './past.js';

/** A file may claim any number of ticks, and Vite waits while they are played. */
const MOST_TICKS = 200_000;

/** What one run through the whole journal has found. */
interface Run {
  game: Game;
  log: TickLog;
  last: number;
  warning?: string | undefined;
  moment?: { tick: number; value: Moment } | undefined;
}

/** A journal from a file, played by the rules as they are now. */
export class FileMatch implements Match {
  readonly name: MatchName;
  readonly tickRate: number;
  readonly first: number;
  private readonly journal: Journal;
  private latest: Run;
  /** The rules that it was last tried with. */
  private tried: Game;

  constructor(
    label: string,
    file: Uint8Array,
    private readonly rules: LiveRules,
  ) {
    try {
      this.journal = readJournal(file);
      const { game: name, stretches } = this.journal;
      const entries = stretches.flatMap(({ entries }) => entries);
      const length = entries.reduce(
        (sum, entry) => sum + (entry.type === 'step' ? (entry.count ?? 1) : 0),
        0,
      );
      if (length > MOST_TICKS)
        throw new Error(`This journal has ${length} ticks, and may have ${MOST_TICKS}.`);
      const game = rules.games.find((each) => each.name === name);
      if (!game)
        throw new Error(`This journal is of the game ${quote(name)}, which your module doesn't export.`);
      this.name = { id: randomId(12), kind: 'file', game: name, label };
      this.tickRate = (stretches[0] as Stretch).tickRate;
      this.first = (stretches[0] as Stretch).saved.tick;
      this.latest = this.play(game);
      this.tried = game;
    } catch (error) {
      throw new SnakepitError('bad-request', messageOf(error));
    }
  }

  get last(): number {
    return this.run.last;
  }

  get log(): TickLog {
    return this.run.log;
  }

  at(tick: number): Moment {
    const { run, journal } = this;
    if (run.moment?.tick !== tick) {
      const moment = momentAt({ game: run.game, journal }, tick);
      run.moment = { tick, value: { ...moment, warning: run.warning ?? moment.warning } };
    }
    return run.moment.value;
  }

  journalTo(tick: number): Journal {
    const { run, journal } = this;
    return tick === run.last ? journal : cutAt({ game: run.game, journal }, tick);
  }

  private get run(): Run {
    const game = this.rules.games.find(({ name }) => name === this.name.game) ?? this.tried;
    if (game === this.tried) return this.latest;
    this.tried = game;
    try {
      this.latest = this.play(game);
    } catch (error) {
      this.latest = {
        ...this.latest,
        moment: undefined,
        warning: `${messageOf(error)} It is shown under the earlier rules.`,
      };
    }
    return this.latest;
  }

  /** Each stretch starts from its own stored state, so one difference doesn't spoil the rest. */
  private play(game: Game): Run {
    const { journal } = this;
    const run: Run = { game, log: new TickLog(), last: this.first };
    let threw: string | undefined;
    for (const [index, { saved }] of journal.stretches.entries()) {
      const playback = new Playback(game, { ...journal, stretches: journal.stretches.slice(index) }, -1);
      run.last = saved.tick;
      try {
        this.playStretch(playback, run);
      } catch (error) {
        const { message, loc } = this.rules.explain(error);
        run.log.refusal(run.last + 1, undefined, error, 'threw');
        threw ??= `Your rules throw after tick ${run.last}${loc ? `, at ${loc.file}:${loc.line}` : ''}. ${message}`;
      }
    }
    const { failure } = journal;
    const mended =
      failure && `The game failed at tick ${failure.tick} (${failure.message}). Your rules get past that.`;
    return { ...run, warning: threw ?? run.warning ?? mended };
  }

  private playStretch(playback: Playback, run: Run): void {
    const { simulation } = playback;
    const { log } = run;
    let rulesMs = 0;
    for (;;) {
      const [before, start] = [simulation.tick, performance.now()];
      const { entry, effects = [], refusal, difference } = playback.next() ?? {};
      rulesMs += performance.now() - start;
      run.warning ??= difference;
      if (!entry) return;
      if (entry.type !== 'step' && entry.type !== 'handOver') {
        const { at: _at, wakeIn: _wakeIn, refused: _refused, ...command } = entry;
        log.command(before + 1, command);
      }
      if (refusal) log.refusal(before + 1, 'playerId' in entry ? entry.playerId : undefined, refusal.error);
      for (const effect of effects) log.effect(before + 1, effect);
      if (simulation.tick === before) continue;
      run.last = simulation.tick;
      log.cost({ tick: run.last, rulesMs });
      rulesMs = 0;
    }
  }
}
