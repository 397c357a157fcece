import type { Point, Snake } from '../../sdk/index.js';
import type { Motion } from '../stage/timeline.js';
import type { View } from '../stage/view.js';
import type { Brush } from './brush.js';
import { Camera, type Size } from './camera.js';
import { Correction } from './correction.js';
import { drawClosedRings, drawEdge, drawFloor, drawFood } from './draw-floor.js';
import { drawSnake } from './draw-snake.js';
import { Effects } from './effects.js';
import { Minimap } from './minimap.js';
import { NameTags } from './name-tags.js';
import { type Pose, poseOf } from './pose.js';

const reducedMotion = matchMedia('(prefers-reduced-motion: reduce)');

interface Placed extends Pick<Motion, 'snake' | 'facing'> {
  pose: Pose;
}

/** Draws one frame of a view: all that the camera sees, and nothing else. */
export class Painter {
  readonly camera = new Camera();
  readonly tags: NameTags;
  readonly minimap: Minimap;
  private readonly effects = new Effects();
  private readonly correction = new Correction();
  /** As the last frame drew it. */
  private ownHead: Point | undefined;
  private paintedAt = 0;

  constructor(private readonly view: View) {
    this.tags = new NameTags(view, this.camera);
    this.minimap = new Minimap(view, this.camera);
  }

  paint(brush: Brush, canvas: Size, pixelRatio: number, now: number): void {
    const { camera, view } = this;
    const { state } = view.timeline;
    const motionOf = view.timeline.motions(now);
    const followed = this.placeFollowed(motionOf, now);
    camera.fit(canvas, pixelRatio, state);
    camera.aim(followed?.pose.head, state, now - this.paintedAt);
    this.paintedAt = now;

    brush.clear();
    drawFloor(brush, state);
    drawClosedRings(brush, state);
    for (const food of state.food) {
      if (!camera.sees(food, 1)) continue;
      drawFood(brush, food, reducedMotion.matches ? 1 : 1 + 0.07 * Math.sin(now / 260 + food.x + food.y));
    }
    this.effects.draw(brush, now);
    for (const snake of state.snakes) {
      if (snake.id !== view.followed && this.sees(snake))
        this.paintSnake(brush, this.place(motionOf(snake)), now);
    }
    if (followed) this.paintSnake(brush, followed, now);
    drawEdge(brush, state, view.wrap);
    this.tags.sweep();
    this.minimap.draw(now);
  }

  /** Starts the flourishes for the tick that has just come. */
  celebrate(now: number): void {
    const { camera, effects, view } = this;
    const { timeline, ownId } = view;
    const isCalm = reducedMotion.matches;
    for (const { points } of timeline.eaters()) {
      const head = points[0] as Point;
      if (camera.sees(head, 2)) effects.meal(head, now, timeline.tickMs, isCalm);
    }
    for (const { id, at } of timeline.state.deaths) {
      const snake = timeline.before.get(id);
      if (snake && this.sees(snake)) effects.death(snake.points, at, view.skins.of(id).color, now, isCalm);
    }
    const hasSpawned = ownId && view.isPlaying && !timeline.before.has(ownId);
    if (hasSpawned && !isCalm) effects.spawn(() => this.ownHead, now);
  }

  private place({ snake, before, progress, facing }: Motion): Placed {
    return { snake, facing, pose: poseOf(snake, before, progress, this.view.timeline.state) };
  }

  /** A living player always follows its own snake, and that alone may be a guess. */
  private placeFollowed(motionOf: (snake: Snake) => Motion, now: number): Placed | undefined {
    const { timeline, followed = '', isPlaying, ownMotion } = this.view;
    const snake = timeline.snakes.get(followed);
    const guess = isPlaying ? ownMotion?.() : undefined;
    const placed = snake && this.place(guess ?? motionOf(snake));
    if (placed && guess)
      placed.pose = this.correction.apply(placed.pose, timeline.state, timeline.tickMs, now);
    else this.correction.reset();
    this.ownHead = isPlaying ? placed?.pose.head : undefined;
    return placed;
  }

  private sees({ points }: Snake): boolean {
    const { camera } = this;
    // Most snakes are ruled out by their heads alone: a body reaches no further than its length.
    if (!this.view.wrap && !camera.sees(points[0] as Point, points.length + 2)) return false;
    return points.some((point) => camera.sees(point, 2));
  }

  private paintSnake(brush: Brush, { snake, pose, facing }: Placed, now: number): void {
    const { skins, ownId, followed, glance } = this.view;
    const { color, pattern } = skins.of(snake.id, snake.team);
    drawSnake(brush, pose, {
      color,
      pattern,
      facing: (snake.id === ownId && glance) || facing,
      standsOut: snake.id === (ownId ?? followed),
      // The colour serves as a phase, so that the snakes don't flick in unison.
      tongue: reducedMotion.matches ? 0 : Math.max(0, 8 * Math.sin(now / 420 + color) - 7),
    });
    this.tags.place(snake, pose.head);
  }
}
