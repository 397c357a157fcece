import type { Snake } from '../../sdk/index.js';
import { saved } from '../storage.js';

const savedBest = (): number => Number(saved.bestScore.get()) || 0;

/** The score of the player's latest life, and the best on this device: for a server that keeps no accounts. */
export class LifeScore {
  /** Undefined if this page has not seen the snake, as after a reload. */
  score: number | undefined;
  /** Before this life. */
  best = savedBest();
  private isAlive = false;

  /** The best is kept as the snake grows, since a life may end with no card: by a leave, a reload or a lost link. */
  follow(own: Snake | undefined, isArena: boolean): void {
    if (own && !this.isAlive) this.best = savedBest();
    this.isAlive = !!own;
    if (!own || own.score === this.score) return;
    this.score = own.score;
    if (isArena && own.score > savedBest()) saved.bestScore.set(String(own.score));
  }
}
