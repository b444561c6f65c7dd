// A perspective camera that orbits a point, with z up.

import { advance, clamp, cross, dot, sub } from "./vector.js";

/** @import { Vec } from "./vector.js" */
/** @typedef {{x: number, y: number, depth: number, scale: number}} Spot A place on the canvas; scale is pixels a metre there. */

/** The eye's distance, in sizes of the scene. Zoom changes the lens instead, so the eye never enters the arm. */
const EYE_DISTANCE = 4;

export class Camera {
  azimuth = 0;
  elevation = 0;
  zoom = 1;

  /** @type {Vec} */ target = [0, 0, 0];
  /** @type {Vec} */ eye = [0, 0, 0];
  /** @type {Vec} */ right = [0, 0, 0];
  /** @type {Vec} */ up = [0, 0, 0];
  /** @type {Vec} */ back = [0, 0, 0];
  #size = 1;
  #focal = 1;
  #centre = [0, 0];

  /**
   * @param {Vec} target what stays in the middle of the picture
   * @param {number} size the width of the scene, metres
   * @param {number} azimuth
   */
  frame(target, size, azimuth) {
    Object.assign(this, { target, azimuth, elevation: 0.38, zoom: 1 });
    this.#size = size;
  }

  /** Turns by a drag. @param {number} dx pixels @param {number} dy pixels */
  orbit(dx, dy) {
    this.azimuth -= dx * 0.008;
    this.elevation = clamp(this.elevation + dy * 0.008, -0.3, Math.PI / 2);
  }

  /** @param {number} factor */
  magnify(factor) {
    this.zoom = clamp(this.zoom * factor, 0.3, 8);
  }

  /** Prepares project() for a canvas. @param {number} width @param {number} height */
  aim(width, height) {
    const level = Math.cos(this.elevation);
    this.back = [level * Math.cos(this.azimuth), level * Math.sin(this.azimuth), Math.sin(this.elevation)];
    this.right = [-Math.sin(this.azimuth), Math.cos(this.azimuth), 0];
    this.up = cross(this.back, this.right);
    this.eye = advance(this.target, this.back, EYE_DISTANCE * this.#size);
    this.#focal = EYE_DISTANCE * this.zoom * Math.min(0.8 * width, height);
    this.#centre = [width / 2, height / 2];
  }

  /** @param {Vec} point @returns {Spot} */
  project(point) {
    const seen = sub(point, this.eye);
    const depth = Math.max(-dot(seen, this.back), 0.05 * this.#size);
    const scale = this.#focal / depth;
    return { x: this.#centre[0] + dot(seen, this.right) * scale, y: this.#centre[1] - dot(seen, this.up) * scale, depth, scale };
  }
}
