// Which part of the map is in the frame, and the pointer and the keys that change it.

const DEEPEST_ZOOM = 256;
const PADDING = 46;

/** A pointer that moves less than so many pixels clicks. */
const CLICK = 4;

/** @type {Record<string, Point>} */
const ARROWS = { ArrowLeft: [80, 0], ArrowRight: [-80, 0], ArrowUp: [0, 80], ArrowDown: [0, -80] };

/** @type {Record<string, number>} */
const ZOOM_KEYS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 };

export class Camera {
  scale = 1;
  /** @type {Point} */
  offset = [0, 0];
  /** @type {Point} */
  size = [1, 1];
  /** The screen's pixels in one of the map's. It grows with the page's font, as on a wall screen. */
  unit = 1;
  #wholeScale = 1;
  #isWhole = true;

  /**
   * @param {HTMLElement} frame
   * @param {Point[]} points What the whole map holds.
   * @param {() => void} onMove
   */
  constructor(frame, points, onMove) {
    this.frame = frame;
    this.points = points;
    this.onMove = onMove;
  }

  /** @type {(point: Point) => Point} */
  project = ([x, y]) => [x * this.scale + this.offset[0], y * this.scale + this.offset[1]];

  /** @param {MouseEvent} event @returns {Point} */
  pointer(event) {
    const { left, top } = this.frame.getBoundingClientRect();
    return [(event.clientX - left) / this.unit, (event.clientY - top) / this.unit];
  }

  /** Follows the size of the frame. */
  measure() {
    const [width, height] = this.size;
    this.unit = Math.max(1, parseFloat(getComputedStyle(document.documentElement).fontSize) / 14);
    this.size = [Math.max(1, this.frame.clientWidth / this.unit), Math.max(1, this.frame.clientHeight / this.unit)];
    this.#wholeScale = this.#fitting(this.points).scale;
    if (this.#isWhole) this.showWhole();
    else this.pan([(this.size[0] - width) / 2, (this.size[1] - height) / 2]);
  }

  /** @param {Point[]} points */
  #fitting(points) {
    const [across, down] = [0, 1].map((axis) => {
      const low = points.reduce((least, point) => Math.min(least, point[axis]), points[0]?.[axis] ?? 0);
      const high = points.reduce((most, point) => Math.max(most, point[axis]), low);
      const room = Math.max(this.size[axis] / 2, this.size[axis] - 2 * PADDING);
      return { middle: (low + high) / 2, scale: room / Math.max(high - low, 1) };
    });
    return { middle: [across.middle, down.middle], scale: Math.min(across.scale, down.scale) };
  }

  /** @param {number[]} middle @param {number} scale */
  #centre([x, y], scale) {
    this.scale = scale;
    this.offset = [this.size[0] / 2 - x * scale, this.size[1] / 2 - y * scale];
    this.onMove();
  }

  showWhole() {
    this.#isWhole = true;
    this.#centre(this.#fitting(this.points).middle, this.#wholeScale);
  }

  /**
   * Brings `points` into the frame, at no less than the scale `wanted` if they fit. It stays put if they are in view.
   * @param {Point[]} points
   */
  reveal(points, wanted = 0) {
    const { middle, scale: most } = this.#fitting(points);
    const scale = Math.min(most, DEEPEST_ZOOM * this.#wholeScale, Math.max(this.scale, wanted));
    const isSeen = points
      .map(this.project)
      .every((at) => at.every((own, axis) => own > 8 && own < this.size[axis] - 8));
    if (points.length === 0 || (isSeen && scale <= this.scale)) return;
    this.#isWhole = false;
    this.#centre(middle, scale);
  }

  /** @param {Point} step */
  pan([dx, dy]) {
    this.#isWhole = false;
    this.offset = [this.offset[0] + dx, this.offset[1] + dy];
    this.onMove();
  }

  /** @param {number} factor @param {Point} at The place in the frame that stays. */
  zoom(factor, at = [this.size[0] / 2, this.size[1] / 2]) {
    const scale = Math.min(DEEPEST_ZOOM * this.#wholeScale, Math.max(0.7 * this.#wholeScale, this.scale * factor));
    const growth = scale / this.scale - 1;
    this.scale = scale;
    this.pan([(this.offset[0] - at[0]) * growth, (this.offset[1] - at[1]) * growth]);
  }
}

/**
 * Lets the user move `camera`. In a page that scrolls, the wheel zooms only with the control key, as a pinch does.
 * @type {(camera: Camera, surface: HTMLElement, pageScrolls: boolean, onClick: (at: Point) => void) => void}
 */
export function steer(camera, surface, pageScrolls, onClick) {
  /** @type {Point | null} */
  let last = null;
  let travelled = 0;
  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !event.isPrimary) return;
    last = camera.pointer(event);
    travelled = 0;
    surface.setPointerCapture(event.pointerId);
  });
  surface.addEventListener("pointermove", (event) => {
    if (!last || !event.isPrimary) return;
    const now = camera.pointer(event);
    travelled += Math.hypot(now[0] - last[0], now[1] - last[1]);
    if (travelled > CLICK) camera.pan([now[0] - last[0], now[1] - last[1]]);
    last = now;
  });
  surface.addEventListener("pointerup", (event) => {
    if (last && travelled <= CLICK) onClick(camera.pointer(event));
    last = null;
  });
  surface.addEventListener("pointercancel", () => (last = null));
  surface.addEventListener("dblclick", (event) => camera.zoom(2, camera.pointer(event)));
  surface.addEventListener("wheel", (event) => {
    if (pageScrolls && !event.ctrlKey) return;
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
    camera.zoom(2 ** (-pixels / 250), camera.pointer(event));
  });
  surface.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) camera.pan(ARROWS[event.key]);
    else if (event.key in ZOOM_KEYS) camera.zoom(ZOOM_KEYS[event.key]);
    else if (event.key === "0") camera.showWhole();
    else return;
    event.preventDefault();
  });
}
