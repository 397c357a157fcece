import { nextRandom, type Random, seedRandom } from '../../game/random.js';

export class Dice {
  private readonly random: Random;

  constructor(seed: number) {
    this.random = seedRandom(seed);
  }

  fraction(): number {
    return nextRandom(this.random);
  }

  chance(share: number): boolean {
    return this.fraction() < share;
  }

  /** Both ends included. */
  between(least: number, most: number): number {
    return least + Math.floor(this.fraction() * (most - least + 1));
  }

  /** From a list that isn't empty. */
  pick<Item>(items: readonly Item[]): Item {
    return items[this.between(0, items.length - 1)] as Item;
  }
}
