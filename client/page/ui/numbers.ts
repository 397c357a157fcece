export const wholeNumber = (value: number): string => Math.round(value).toLocaleString('en');

/** With its sign, as "+12" or "−7". */
export const signed = (value: number): string =>
  `${value > 0 ? '+' : value < 0 ? '−' : '±'}${wholeNumber(Math.abs(value))}`;

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${wholeNumber(count)} ${count === 1 ? one : many}`;
