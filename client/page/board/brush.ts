import type Phaser from 'phaser';
import type { Point } from '../../sdk/index.js';
import type { Camera } from './camera.js';

/** Draws on a Phaser Graphics with places and sizes in cells, and skips what the camera can't see. */
export class Brush {
  constructor(
    private readonly graphics: Phaser.GameObjects.Graphics,
    readonly camera: Camera,
  ) {}

  clear(): void {
    this.graphics.clear();
  }

  /** Sets the colour of the dots and boxes that follow. */
  color(color: number, alpha = 1): this {
    this.graphics.fillStyle(color, alpha);
    return this;
  }

  dot(at: Point, radius: number, dx = 0, dy = 0): this {
    const { camera } = this;
    if (!camera.sees(at, radius + 1)) return this;
    this.graphics.fillCircle(camera.x(at.x + dx), camera.y(at.y + dy), radius * camera.cell);
    return this;
  }

  ring(at: Point, radius: number, width: number, color: number, alpha: number): void {
    const { camera } = this;
    this.graphics.lineStyle(width * camera.cell, color, alpha);
    this.graphics.strokeCircle(camera.x(at.x), camera.y(at.y), radius * camera.cell);
  }

  /** A rectangle by its edges, where cell (0, 0) spans 0 to 1, on whole pixels and cut to the canvas. */
  box(left: number, top: number, right: number, bottom: number): this {
    const { camera } = this;
    const x = Math.max(0, Math.round(camera.x(left - 0.5)));
    const y = Math.max(0, Math.round(camera.y(top - 0.5)));
    const width = Math.min(camera.width, Math.round(camera.x(right - 0.5))) - x;
    const height = Math.min(camera.height, Math.round(camera.y(bottom - 0.5))) - y;
    if (width > 0 && height > 0) this.graphics.fillRect(x, y, width, height);
    return this;
  }

  /** Lines with round corners and flat ends. */
  strokes(lines: Point[][], width: number, color: number): void {
    const { camera, graphics } = this;
    graphics.lineStyle(width * camera.cell, color).beginPath();
    for (const points of lines) {
      for (const [index, { x, y }] of points.entries()) {
        if (index === 0) graphics.moveTo(camera.x(x), camera.y(y));
        else graphics.lineTo(camera.x(x), camera.y(y));
      }
    }
    graphics.strokePath();
  }

  /** A line with round corners and ends. */
  line(points: Point[], width: number, color: number): void {
    this.strokes([points], width, color);
    this.color(color)
      .dot(points[0] as Point, width / 2)
      .dot(points.at(-1) as Point, width / 2);
  }
}
