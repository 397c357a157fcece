/** The player's own snake, until they pick a colour. */
export const OWN_COLOR = 0x7df06b;

/** A player's `color` is an index into this, so new ones go at the end. */
export const PALETTE = [
  { name: 'Sky', color: 0x4cc9f0 },
  { name: 'Amber', color: 0xffb347 },
  { name: 'Violet', color: 0xc792ff },
  { name: 'Pink', color: 0xff7ac6 },
  { name: 'Yellow', color: 0xffe45e },
  { name: 'Blue', color: 0x6c8cff },
  { name: 'Teal', color: 0x2ed9c3 },
  { name: 'Orange', color: 0xff8552 },
  { name: 'Sand', color: 0xd7b99a },
  { name: 'Steel', color: 0xa9c7e8 },
  { name: 'Green', color: OWN_COLOR },
  { name: 'Red', color: 0xf25f5c },
];
/** Green and red, the food's colour, are had only by choice. */
export const DEALT_COLORS = 10;

export const colorAt = (index: number): number => PALETTE[index % PALETTE.length]?.color ?? OWN_COLOR;

export const cssColor = (color: number): string => `#${color.toString(16).padStart(6, '0')}`;

export function mix(from: number, to: number, share: number): number {
  const channel = (shift: number): number =>
    Math.round(((from >> shift) & 255) * (1 - share) + ((to >> shift) & 255) * share) << shift;
  return channel(16) | channel(8) | channel(0);
}

/** For the marks on a body of this colour: dark enough to be seen by eyes that see no hue. */
export const inkOn = (color: number): number => mix(color, 0x0b1020, 0.72);
