import type { Problem, Remedy, Trouble } from '../../shared/dev-types.js';
import { SnakepitError } from '../../shared/errors.js';
import { checkDefinition } from '../game/definition.js';
import type { Game } from '../game/game.js';
import type { Debugger, DevTools } from '../room/play/debugger.js';
import type { Room } from '../room/room.js';
import { LiveRoom } from './live-room.js';
import type { Rules, RulesModule } from './rules-module.js';

export interface RulesListener {
  troubleChanged(trouble: Trouble): void;
  roomOpened(live: LiveRoom): void;
  /** The pages have lost their rooms. */
  needsReload(): void;
}

/** Keeps a server's games, and its running rooms, up to date with the programmer's module. */
export class LiveRules implements DevTools {
  /** The last that could be loaded. */
  loaded: Rules | undefined;
  /** A room keeps the object that it was made with. So there is one for each name, and a save replaces its members. */
  private offered = new Map<string, Game>();
  private readonly shells = new Map<string, Game>();
  /** Games that the module's function has registered, and that the module does not export. */
  private readonly registered = new Map<string, Game>();
  private open: LiveRoom[] = [];
  /** What the module threw, or a `setup`, which has no room to pause. */
  private failure: { error: unknown } | undefined;
  private hasTurnedAway = false;
  private loading: Promise<void> = Promise.resolve();

  constructor(
    private readonly module: RulesModule,
    private readonly listener: RulesListener,
  ) {}

  get rooms(): LiveRoom[] {
    this.open = this.open.filter(({ room }) => room.isOpen);
    return this.open;
  }

  get games(): Game[] {
    const exported = this.loaded?.games ?? [];
    const others = [...this.registered.values()];
    return [...exported, ...others.filter(({ name }) => !exported.some((game) => game.name === name))];
  }

  get hasFailed(): boolean {
    return !!this.failure;
  }

  get trouble(): Trouble {
    const { failure, rooms, module } = this;
    if (failure) return { problem: module.explain(failure.error) };
    const thrown = rooms.find((each) => each.debugger.thrown)?.debugger.thrown;
    const misfit = rooms.find((each) => each.misfit)?.misfit;
    // An error is to be expected of a state that doesn't fit.
    if (misfit) return { misfit: misfit.reason, mayStartAfresh: true, mayGoOn: misfit.mayGoOn };
    return thrown ? { problem: module.explain(thrown.error), mayStartAfresh: true } : {};
  }

  explain(error: unknown): Problem {
    return this.module.explain(error);
  }

  takeGames(games: Map<string, Game>): void {
    this.offered = games;
    this.offer();
  }

  debug(room: Room): Debugger {
    const rules = this.games.find(({ name }) => name === room.common.game) as Game;
    const live = new LiveRoom(room, rules, () => this.tell());
    if (this.failure) live.debugger.pauseFor('module');
    this.rooms.push(live);
    this.listener.roomOpened(live);
    return live.debugger;
  }

  register(game: Game): void {
    checkDefinition(game);
    this.registered.set(game.name, game);
    this.offer();
  }

  /** One load at a time, so that the last save wins. It never rejects. */
  reload(): Promise<void> {
    this.loading = this.loading.then(async () => {
      try {
        this.loaded = await this.module.load();
        this.failure = undefined;
      } catch (error) {
        this.failure = { error };
        this.hasTurnedAway ||= !this.loaded;
      }
      this.offer();
      for (const live of this.rooms) {
        if (this.failure) live.debugger.pauseFor('module');
        else live.follow(this.games.find(({ name }) => name === live.rules.name));
      }
      this.tell();
    });
    return this.loading;
  }

  /** For each room that is in trouble, or for those that are named. */
  mend(remedy: Remedy, rooms = this.rooms.filter((live) => live.misfit || live.debugger.thrown)): void {
    if (this.failure) return;
    if (remedy === 'go on') for (const live of rooms) live.goOn();
    else if (rooms.map((live) => live.startAfresh()).includes(false)) this.listener.needsReload();
    this.tell();
  }

  tell(): void {
    const { trouble, rooms } = this;
    if (!trouble.problem && !trouble.misfit) {
      trouble.hasTurnedAway = this.hasTurnedAway || rooms.some((live) => live.debugger.hasTurnedAway);
      this.hasTurnedAway = false;
      for (const live of rooms) live.debugger.hasTurnedAway = false;
    }
    this.listener.troubleChanged(trouble);
  }

  private offer(): void {
    this.offered.clear();
    for (const game of this.games) {
      const shell = this.shells.get(game.name) ?? ({} as Game);
      for (const key of Object.keys(shell)) Reflect.deleteProperty(shell, key);
      Object.assign(Object.setPrototypeOf(shell, Object.getPrototypeOf(game)), game);
      shell.setup = (setup) => this.watch(() => game.setup(setup));
      this.shells.set(game.name, shell);
      this.offered.set(game.name, shell);
    }
  }

  private watch<Result>(call: () => Result): Result {
    try {
      return call();
    } catch (error) {
      if (!(error instanceof SnakepitError)) {
        this.failure = { error };
        this.hasTurnedAway = true;
        this.tell();
      }
      throw error;
    }
  }
}
