// The 3D view: it keeps the scene, takes the gestures, and repaints when either has changed.

import { byId, freshContext, onClick } from "../dom.js";
import { spine } from "./body.js";
import { Camera } from "./camera.js";
import { Painter } from "./painter.js";
import { paint } from "./scene.js";
import { distance } from "./vector.js";

/** @import { Scene } from "./scene.js" */
/** @import { Skeleton, Status } from "../types.js" */

const TRAIL_POINTS = 1500;

export class View {
  #canvas = byId("view", HTMLCanvasElement);
  #camera = new Camera();
  /** @type {Map<number, number[]>} */ #pointers = new Map();
  /** @type {Scene} */
  #scene = {
    reach: 1, arm: null, triad: null, activeJoints: new Set(), ghosts: [], chosenGhost: -1, points: [], zones: [], trail: [],
    links: [], tool: "", showCapsules: false, holding: [],
  };
  #repaintDue = false;

  constructor() {
    const canvas = this.#canvas;
    new ResizeObserver(() => this.show({})).observe(canvas);
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, [event.clientX, event.clientY, 0]);
    });
    canvas.addEventListener("pointermove", (event) => this.#drag(event));
    canvas.addEventListener("lostpointercapture", (event) => this.#pointers.delete(event.pointerId));
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.#camera.magnify(Math.exp(-0.0015 * event.deltaY));
      this.show({});
    }, { passive: false });
    onClick("view-fit", () => this.#frame());
    onClick("view-top", () => {
      Object.assign(this.#camera, { azimuth: -Math.PI / 2, elevation: Math.PI / 2, zoom: 0.7 });
      this.show({});
    });
    onClick("view-clear", () => this.show({ trail: [] }));
    onClick("view-capsules", () => {
      this.show({ showCapsules: !this.#scene.showCapsules });
      byId("view-capsules").setAttribute("aria-pressed", String(this.#scene.showCapsules));
    });
  }

  /** @param {Partial<Scene>} changes */
  show(changes) {
    Object.assign(this.#scene, changes);
    if (this.#repaintDue) return;
    this.#repaintDue = true;
    requestAnimationFrame(() => {
      this.#repaintDue = false;
      this.#camera.aim(this.#canvas.clientWidth, this.#canvas.clientHeight);
      paint(new Painter(freshContext(this.#canvas), this.#camera), this.#scene);
    });
  }

  /** Starts afresh, since the daemon may have come back with another arm. @param {Partial<Scene>} scene */
  reset(scene) {
    this.show({ ...scene, arm: null, trail: [], ghosts: [] });
    byId("view-capsules").hidden = this.#scene.links.length === 0;
  }

  /** Takes note of the tool in use, and of the pair that holds the arm. @param {Status} status */
  mark({ tool, clearance }) {
    const holding = clearance?.holding ?? [];
    if (JSON.stringify([tool, holding]) !== JSON.stringify([this.#scene.tool, this.#scene.holding])) this.show({ tool, holding });
  }

  /** @param {Skeleton} arm @param {Scene["triad"]} triad */
  follow(arm, triad) {
    const { trail, reach, arm: before } = this.#scene;
    if (JSON.stringify([arm, triad]) === JSON.stringify([before, this.#scene.triad])) return;
    const tip = arm.tool.position;
    if (trail.length === 0 || distance(trail[trail.length - 1], tip) > 0.002 * reach) trail.push(tip);
    if (trail.length > TRAIL_POINTS) trail.shift();
    this.show({ arm, triad });
    if (!before) this.#frame();
  }

  /** Looks at the arm from its side and a little ahead, with the base to the left. */
  #frame() {
    const { arm, reach } = this.#scene;
    if (!arm) return;
    const bones = spine(arm);
    const ranges = [0, 1, 2].map((i) => bones.map((point) => point[i])).map((values) => [Math.min(...values), Math.max(...values)]);
    const extent = Math.hypot(...ranges.map(([low, high]) => high - low));
    const heading = Math.atan2(arm.tool.position[1] - bones[0][1], arm.tool.position[0] - bones[0][0]);
    this.#camera.frame(ranges.map(([low, high]) => (low + high) / 2), Math.max(0.75 * reach, 1.2 * extent), heading - 0.95);
    this.show({});
  }

  /** One pointer orbits; two pinch. @param {PointerEvent} event */
  #drag(event) {
    const from = this.#pointers.get(event.pointerId);
    if (!from) return;
    const to = [event.clientX, event.clientY, 0];
    const other = [...this.#pointers.values()].find((place) => place !== from);
    if (other) this.#camera.magnify(distance(to, other) / (distance(from, other) || 1));
    else this.#camera.orbit(to[0] - from[0], to[1] - from[1]);
    this.#pointers.set(event.pointerId, to);
    this.show({});
  }
}
