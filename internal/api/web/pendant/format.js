// The API speaks SI; people read millimetres and degrees.

/** @import { Pose } from "./types.js" */

export const MILLIMETRES = 1000;
export const DEGREES = 180 / Math.PI;

/** With a true minus sign, and never negative zero. @param {number} value @param {number} decimals */
export function fixed(value, decimals = 1) {
  const digits = Math.abs(value).toFixed(decimals);
  return value < 0 && Number(digits) !== 0 ? `−${digits}` : digits;
}

/** @param {number} value metres or radians @param {boolean} linear */
export function quantity(value, linear, decimals = 1) {
  return linear ? `${fixed(value * MILLIMETRES, decimals)} mm` : `${fixed(value * DEGREES, decimals)}°`;
}

export const POSE_LABELS = ["X", "Y", "Z", "Roll", "Pitch", "Yaw"];

/**
 * A pose as it is typed: x, y, z, then roll, pitch and yaw about fixed axes.
 * @param {Pose} pose
 */
export function poseValues({ position, rotation: r }) {
  const level = Math.hypot(r[0][0], r[1][0]);
  const pitch = Math.atan2(-r[2][0], level);
  // Pointing straight up or down, roll and yaw are one turn: give it all to roll.
  const [roll, yaw] = level < 1e-4 ? [Math.atan2(-r[1][2], r[1][1]), 0] : [Math.atan2(r[2][1], r[2][2]), Math.atan2(r[1][0], r[0][0])];
  // Encoder noise must not flicker a half turn between its two signs.
  return [...position, ...[roll, pitch, yaw].map((angle) => (angle < 5e-4 - Math.PI ? angle + 2 * Math.PI : angle))];
}

/** @param {string} text one of the daemon's messages, which start in lower case */
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** The first of p1, p2… that is not taken. @param {string} stem @param {string[]} taken */
export function freeName(stem, taken) {
  const names = new Set(taken);
  let free = 1;
  while (names.has(`${stem}${free}`)) free++;
  return `${stem}${free}`;
}
