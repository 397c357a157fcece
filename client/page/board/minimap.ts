import type { Point } from '../../sdk/index.js';
import { cssColor } from '../stage/colors.js';
import type { View } from '../stage/view.js';
import { h } from '../ui/dom.js';
import type { Camera } from './camera.js';
import { FOOD } from './draw-floor.js';

const REDRAW_MS = 120;
/** More than this, and bodies and food would be a smear: heads alone are shown. */
const SMALL_CROWD = 40;

/** The whole board in a corner, while the camera shows only a part. */
export class Minimap {
  readonly element = h('canvas', { class: 'minimap', role: 'img', 'aria-label': 'Minimap', hidden: true });
  private readonly context = this.element.getContext('2d') as CanvasRenderingContext2D;
  private drawnAt = 0;

  constructor(
    private readonly view: View,
    private readonly camera: Camera,
  ) {}

  draw(now: number): void {
    const { element, context, camera, view } = this;
    if (element.hidden === camera.isFollowing) element.hidden = !camera.isFollowing;
    if (element.hidden || now - this.drawnAt < REDRAW_MS) return;
    this.drawnAt = now;
    const { width, height, snakes, food, match } = view.timeline.state;
    const { pixelRatio, area } = camera;
    const side = Math.min(150 * pixelRatio, Math.min(camera.width, camera.height) * 0.28);
    const scale = side / Math.max(width, height);
    this.clear(Math.ceil(width * scale), Math.ceil(height * scale));
    const mark = ({ x, y }: Point, least: number): void => {
      const size = Math.max(scale, least * pixelRatio);
      context.fillRect((x + 0.5) * scale - size / 2, (y + 0.5) * scale - size / 2, size, size);
    };

    context.fillStyle = cssColor(FOOD);
    if (food.length <= 4 * SMALL_CROWD) for (const point of food) mark(point, 1);
    context.fillStyle = '#8f9cc8';
    for (const { id, points } of snakes) {
      if (snakes.length > SMALL_CROWD) mark(points[0] as Point, 1.5);
      else {
        context.fillStyle = cssColor(view.skins.of(id).color);
        for (const point of points) mark(point, 1.5);
      }
    }
    const head = view.timeline.snakes.get(view.followed ?? '')?.points[0];
    context.fillStyle = '#fff';
    if (head) mark(head, 5);
    const reach = 4 * camera.cell;
    const isInTheWay =
      !!head &&
      camera.x(head.x) + reach > camera.width - element.width &&
      camera.y(head.y) + reach > camera.height - element.height;
    element.classList.toggle('is-in-the-way', isInTheWay);

    context.lineWidth = pixelRatio;
    context.strokeStyle = '#ffffff90';
    context.strokeRect(area.x * scale, area.y * scale, area.width * scale, area.height * scale);
    const inset = (match?.inset ?? 0) * scale;
    context.strokeStyle = cssColor(FOOD);
    if (inset) context.strokeRect(inset, inset, element.width - 2 * inset, element.height - 2 * inset);
  }

  private clear(width: number, height: number): void {
    const { element } = this;
    if (element.width !== width || element.height !== height) Object.assign(element, { width, height });
    element.style.width = `${width / this.camera.pixelRatio}px`;
    this.context.clearRect(0, 0, width, height);
  }
}
