import { saved } from './storage.js';
import { h } from './ui/dom.js';

const MOODS =
  `Swift Sly Brave Hungry Lucky Sleepy Jolly Zippy Fuzzy Mighty Dizzy Cosmic Tiny Grumpy Shiny Wild Spicy
  Minty Snappy Bold Silky Turbo Cheeky Merry Nifty`.split(/\s+/);
const KINDS =
  `Noodle Wiggler Fang Slinky Worm Zigzag Squiggle Hisser Coil Loop Ribbon Lasso Pretzel Spiral Twirl Eel Rope
  Knot Curl Rattler Slider Twist Scale Doodle Spring`.split(/\s+/);

const anyOf = (words: string[]): string | undefined => words[Math.floor(Math.random() * words.length)];

/** What a visitor is called until they choose a name. */
function nickname(): string {
  const name = saved.nickname.get() ?? `${anyOf(MOODS)} ${anyOf(KINDS)}`;
  saved.nickname.set(name);
  return name;
}

export const ownName = (): string => saved.name.get() ?? nickname();

/** Takes the name that the account last played under on another device, unless a newer one was typed here. */
export function followAccountName(name: string | undefined): void {
  if (!name || name === ownName() || saved.playedName.get() !== ownName()) return;
  saved.name.set(name);
  saved.playedName.set(name);
}

/** Forgets what this browser knows of its player, for an account that is deleted or replaced. */
export function forgetPlayer(): void {
  for (const each of [
    saved.name,
    saved.nickname,
    saved.playedName,
    saved.color,
    saved.bestScore,
    saved.outcome,
  ])
    each.set(undefined);
}

/** A field that keeps the player's name as it is typed. */
export function nameInput(): HTMLInputElement {
  const input = h('input', {
    name: 'name',
    value: saved.name.get(),
    placeholder: nickname(),
    dir: 'auto',
    autocomplete: 'nickname',
    spellcheck: 'false',
    enterkeyhint: 'go',
  });
  input.addEventListener('input', () => saved.name.set(input.value.trim() || undefined));
  return input;
}
