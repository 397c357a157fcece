// A client's types, read from `typeof game`. They go by shape, so that the SDK needs nothing of the server's.

type Returned<Game, Name extends string> = Name extends keyof Game
  ? NonNullable<Game[Name]> extends (...args: never[]) => infer Result
    ? NonNullable<Result>
    : object
  : object;

type ArgumentsOfInput<Game> = 'input' extends keyof Game
  ? NonNullable<Game['input']> extends (...args: infer Arguments) => unknown
    ? Arguments
    : []
  : [];

export type Seen<State, View, Own> = object extends Own
  ? object extends View
    ? State
    : View
  : object extends View
    ? Own
    : Omit<View, keyof Own> & Own;

/** What a member sees: `view` with `viewFor` laid over it, or the whole state of a game that has neither. */
export type StateOf<Game> = Seen<
  Returned<Game, 'setup'>,
  Returned<Game, 'view'>,
  Returned<Game, 'viewFor'>
> & {
  tick: number;
};

export type InputOf<Game> =
  ArgumentsOfInput<Game> extends [unknown, unknown, infer Input, ...unknown[]] ? Input : unknown;

export type ReplyOf<Game> =
  ArgumentsOfInput<Game> extends [unknown, unknown, unknown, { reply(value: infer Reply): void }]
    ? Reply
    : unknown;
