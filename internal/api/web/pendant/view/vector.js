// Three-vectors as plain arrays, as the API sends them.

/** @typedef {number[]} Vec */

/** @type {(a: Vec, b: Vec) => Vec} */
export const add = (a, b) => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];

/** @type {(a: Vec, b: Vec) => Vec} */
export const sub = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];

/** @type {(a: Vec, k: number) => Vec} */
export const scale = (a, k) => [a[0] * k, a[1] * k, a[2] * k];

/** @type {(from: Vec, direction: Vec, distance: number) => Vec} */
export const advance = (from, direction, distance) => add(from, scale(direction, distance));

/** @type {(a: Vec, b: Vec) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** @type {(a: Vec, b: Vec) => Vec} */
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

/** @type {(a: Vec) => number} */
export const norm = (a) => Math.hypot(a[0], a[1], a[2]);

/** @type {(a: Vec, b: Vec) => number} */
export const distance = (a, b) => norm(sub(a, b));

/** @type {(a: Vec) => Vec} */
export const unit = (a) => scale(a, 1 / (norm(a) || 1));

/** The x, y and z axes of a rotation given as three rows. @type {(rows: Vec[]) => Vec[]} */
export const axesOf = (rows) => [0, 1, 2].map((column) => rows.map((row) => row[column]));

/**
 * Two unit vectors at right angles to a direction and to each other.
 * @param {Vec} direction
 */
export function perpendiculars(direction) {
  const first = unit(cross(direction, Math.abs(direction[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0]));
  return [first, cross(direction, first)];
}

/**
 * Points on a circle.
 * @param {Vec} centre
 * @param {Vec} normal a unit vector
 * @param {number} radius
 */
export function circle(centre, normal, radius, count = 28) {
  const [u, v] = perpendiculars(normal);
  return Array.from({ length: count }, (_, i) => {
    const angle = (2 * Math.PI * i) / count;
    return advance(advance(centre, u, radius * Math.cos(angle)), v, radius * Math.sin(angle));
  });
}

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
