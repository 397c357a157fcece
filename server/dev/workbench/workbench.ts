import type { Act, LogLine, Look, LookRequest, MatchLook } from '../../../shared/dev-types.js';
import { SnakepitError } from '../../../shared/errors.js';
import type { LiveRoom } from '../live-room.js';
import type { LiveRules } from '../live-rules.js';
import { FileMatch } from './file-match.js';
import { inspect } from './inspect.js';
import type { Match } from './match.js';
import { RoomMatch } from './room-match.js';
import type { TestWriter } from './save-test.js';
import { Stage } from './stage.js';

/** Of closed rooms, and of files. */
const MOST_KEPT = 5;
const LOG_LINES = 100;
const COSTS = 60;
const REMOVED = { code: 'kicked', message: 'The workbench has removed you.' } as const;

const refusal = (message: string): SnakepitError => new SnakepitError('bad-request', message);

function linesOf(
  lines: LogLine[],
  tick: number,
  { lines: which }: LookRequest,
  viewer: string | null,
): LogLine[] {
  const isWanted = (line: LogLine): boolean =>
    which === 'viewer' ? line.playerId === viewer : which !== 'no inputs' || line.type !== 'input';
  const found: LogLine[] = [];
  for (let index = lines.length - 1; index >= 0 && found.length < LOG_LINES; index--) {
    const line = lines[index] as LogLine;
    if (line.tick <= tick && isWanted(line)) found.push(line);
  }
  return found.sort((a, b) => b.tick - a.tick);
}

/** The server's side of the workbench: the matches that it can show, and what its page asks of them. */
export class Workbench {
  private matches: Match[] = [];
  private readonly stages = new Map<Match, Stage>();
  /** The tick at which a match that has no open room is shown. */
  private readonly places = new WeakMap<Match, number>();

  constructor(
    private readonly rules: LiveRules,
    private readonly tests: TestWriter,
    private readonly base: string,
  ) {}

  add(live: LiveRoom): void {
    const match = new RoomMatch(live);
    // A room that has slept, or is lasting, opens again under its id.
    this.matches = [match, ...this.matches.filter(({ name }) => name.id !== match.name.id)];
    this.stages.set(match, new Stage(live));
    this.prune();
  }

  /** Returns the match's id. */
  open(fileName: string, file: Uint8Array): string {
    const match = new FileMatch(fileName, file, this.rules);
    this.matches.unshift(match);
    this.prune();
    return match.name.id;
  }

  /** The page has gone. */
  release(): void {
    this.prune();
    for (const stage of this.stages.values()) stage.play();
  }

  look(request: LookRequest): Look {
    this.prune();
    let match =
      this.find(request.match) ?? this.matches.find((each) => this.stages.has(each)) ?? this.matches[0];
    const stage = match && this.stageFor(match, request);
    const notice = request.act && this.perform(request.act, match, stage);
    // These leave a journal or a closed room for the room that the pages are in.
    if (stage && ['play', 'now', 'mend'].includes(request.act?.type ?? ''))
      match = this.find(stage.live.room.id);
    for (const each of this.stages.values()) {
      if (each.shown && each.shown.match !== match && each.live.room.id === request.stage) each.showPresent();
      each.keepShowing();
    }
    // The pages follow a journal, or a closed room that was picked, from the moment that it is shown.
    if (match && stage && !this.stages.has(match)) {
      const tick = this.tickOf(match);
      if (stage.shown?.match !== match || stage.shown.tick !== tick) stage.show(match, tick);
    }
    return {
      base: this.base,
      trouble: this.rules.trouble,
      matches: this.matches.map(({ name }) => name),
      match: match && this.describe(match, request),
      notice,
    };
  }

  private find(id: string | undefined): Match | undefined {
    return this.matches.find(({ name }) => name.id === id);
  }

  /** A match's own room; or, if it has none, the room of the workbench's pages if that plays the same game. */
  private stageFor(match: Match, request: LookRequest): Stage | undefined {
    const other = this.find(request.stage);
    return (
      this.stages.get(match) ?? (other?.name.game === match.name.game ? this.stages.get(other) : undefined)
    );
  }

  private tickOf(match: Match): number {
    const own = this.stages.get(match);
    const tick = own ? own.shown?.match === match && own.shown.tick : this.places.get(match);
    return typeof tick === 'number' ? Math.max(match.first, Math.min(match.last, tick)) : match.last;
  }

  private perform(act: Act, match: Match | undefined, stage: Stage | undefined): string | undefined {
    if (act.type === 'mend') {
      const { problem, misfit } = this.rules.trouble;
      const rooms = problem || misfit ? undefined : [this.needed(stage).live];
      this.rules.mend(act.remedy, rooms);
      for (const each of this.stages.values()) if (!rooms || each === stage) each.play();
    } else if (act.type === 'remove') {
      for (const { live } of this.stages.values()) {
        const member = live.room.members.byId.get(act.playerId);
        if (member) void live.room.remove(member, 'left', REMOVED);
      }
    } else if (!match) throw refusal('There is no match yet.');
    else if (act.type === 'save test') return this.tests.save(match, this.tickOf(match));
    else if (act.type === 'seek') this.seek(match, stage, act.tick);
    else this.direct(act.type, match, this.needed(stage));
    return undefined;
  }

  private seek(match: Match, stage: Stage | undefined, asked: number): void {
    const tick = Math.max(match.first, Math.min(match.last, asked));
    if (!this.stages.has(match)) this.places.set(match, tick);
    if (this.stages.has(match) && tick === match.last) stage?.pause();
    else stage?.show(match, tick);
  }

  private direct(type: 'pause' | 'play' | 'step' | 'now' | 'add bot', match: Match, stage: Stage): void {
    if (type === 'pause' || type === 'now') stage.pause();
    else if (type === 'step') stage.step();
    else if (type === 'add bot') stage.live.room.bots.add([{}]);
    else {
      if (!this.stages.has(match)) stage.show(match, this.tickOf(match));
      stage.goOn();
      stage.play();
      this.rules.tell();
    }
  }

  private needed(stage: Stage | undefined): Stage {
    if (!stage) throw refusal('That takes an open room of this game. Let Player 1 join one first.');
    return stage;
  }

  private describe(match: Match, request: LookRequest): MatchLook {
    const own = this.stages.get(match);
    const tick = this.tickOf(match);
    const { game, ticks, players, warning } = match.at(tick);
    const isKnown = request.viewer === null || players.some(({ id }) => id === request.viewer);
    const viewer = (isKnown ? request.viewer : players[0]?.id) ?? null;
    const { first, last, tickRate, log } = match;
    return {
      ...match.name,
      ...{ first, last, tick, tickRate, players, viewer, warning },
      ...inspect(game, ticks, viewer),
      isTurnBased: !!game.turnBased,
      hasBot: !!game.bot,
      isPaused: own?.live.debugger.isPaused ?? true,
      hasStage: !!this.stageFor(match, request),
      isPast: !own || !!own.shown,
      waitingMoves: own?.live.debugger.waitingMoves ?? 0,
      // At the end, also what has come for the next tick.
      log: linesOf(log.lines, tick === last ? Infinity : tick, request, viewer),
      costs: log.costs.filter((cost) => cost.tick <= tick).slice(-COSTS),
    };
  }

  private prune(): void {
    for (const [match, { live }] of this.stages) if (!live.room.isOpen) this.stages.delete(match);
    const counts = { open: -Infinity, closed: 0, file: 0 };
    this.matches = this.matches.filter(({ name }) => ++counts[name.kind] <= MOST_KEPT);
  }
}
