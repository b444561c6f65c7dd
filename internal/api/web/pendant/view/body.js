// Gives any serial arm a body, from nothing but the lines of its joint axes.

import { advance, axesOf, distance, dot, sub, unit } from "./vector.js";

/** @import { Colour, Cylinder } from "./painter.js" */
/** @import { Vec } from "./vector.js" */
/** @import { Skeleton } from "../types.js" */
/** @typedef {{centre: Vec, axis: Vec, radius: number}} Housing */

/** @type {Record<string, Colour>} */
const PAINT = { link: [226, 231, 238], housing: [104, 116, 134], cap: [255, 150, 46], active: [74, 168, 255], tool: [170, 179, 192] };

/** Half a housing's length, in radii. */
const HALF_LENGTH = 1.1;

/**
 * The line through an arm's joints, from its base to its tool point.
 * @param {Skeleton} skeleton
 */
export function spine(skeleton) {
  return [skeleton.base.position, ...skeleton.axes.map((axis) => axis.point), skeleton.flange.position, skeleton.tool.position];
}

/**
 * One housing for each axis, tapering towards the tool.
 * @param {Skeleton} skeleton
 * @param {number} reach metres
 * @returns {Housing[]}
 */
export function housings(skeleton, reach) {
  const points = spine(skeleton);
  return skeleton.axes.map((axis, i) => {
    const radius = reach * (0.054 - (0.026 * i) / Math.max(skeleton.axes.length - 1, 1));
    const centre = clearOfNeighbours(points, i + 1, axis.direction, radius);
    return { centre: i === 0 ? onItsFoot(centre, skeleton, radius) : centre, axis: axis.direction, radius };
  });
}

/** Lifts a first housing that would sink into the base plate. @param {Vec} centre @param {Skeleton} skeleton @param {number} radius */
function onItsFoot(centre, { base, axes }, radius) {
  const up = axesOf(base.rotation)[2];
  const height = dot(sub(centre, base.position), up);
  const sunk = Math.abs(dot(axes[0].direction, up)) > 0.9 && Math.abs(height) < HALF_LENGTH * radius;
  return sunk ? advance(centre, up, HALF_LENGTH * radius - height) : centre;
}

/**
 * Where axes meet, as in a spherical wrist, slides a housing along its own axis into the link that runs that way.
 * @param {Vec[]} points
 * @param {number} i
 * @param {Vec} axis
 * @param {number} radius
 */
function clearOfNeighbours(points, i, axis, radius) {
  const room = 2 * HALF_LENGTH * radius;
  for (const side of [-1, 1]) {
    const crowded = distance(points[i - side], points[i]) < radius;
    const along = dot(sub(points[i + side], points[i]), axis);
    if (crowded && Math.abs(along) > room) return advance(points[i], axis, Math.sign(along) * room);
  }
  return points[i];
}

/**
 * @param {Skeleton} skeleton
 * @param {number} reach metres
 * @param {Set<number>} activeJoints those being jogged, from 0
 * @returns {Cylinder[]}
 */
export function body(skeleton, reach, activeJoints) {
  const joints = housings(skeleton, reach);
  const [first, last] = [joints[0], joints[joints.length - 1]];
  const up = axesOf(skeleton.base.rotation)[2];
  const foot = skeleton.base.position;
  const { flange, tool } = skeleton;
  const plate = { centre: flange.position, axis: unit(sub(flange.position, last.centre)), radius: 0 };
  return [
    { from: advance(foot, up, -0.012 * reach), to: foot, radius: 1.7 * first.radius, colour: PAINT.housing },
    ...link({ centre: foot, axis: up, radius: 0 }, first, 1.1 * first.radius),
    ...joints.map(({ centre, axis, radius }, i) => ({
      from: advance(centre, axis, -HALF_LENGTH * radius),
      to: advance(centre, axis, HALF_LENGTH * radius),
      radius,
      colour: activeJoints.has(skeleton.axes[i].joint) ? PAINT.active : PAINT.housing,
      cap: PAINT.cap,
    })),
    ...joints.slice(1).flatMap((next, i) => link(joints[i], next, 0.94 * next.radius)),
    ...tube(last.centre, plate.centre, HALF_LENGTH * last.radius, 0, 0.7 * last.radius, PAINT.link),
    ...tube(flange.position, tool.position, 0, 0, 0.25 * last.radius, PAINT.tool),
  ];
}

/**
 * Joins two housings as a casting would: along the first one's axis, across, then along the second one's.
 * @param {Housing} a
 * @param {Housing} b
 * @param {number} radius
 */
function link(a, b, radius) {
  /** Offsets too small to show are left to the tube across. @type {(from: Housing, to: Vec) => Vec} */
  const corner = (from, to) => {
    const along = dot(sub(to, from.centre), from.axis);
    return Math.abs(along) > 0.6 * radius ? advance(from.centre, from.axis, along) : from.centre;
  };
  const leave = corner(a, b.centre);
  const arrive = corner(b, leave);
  const straight = distance(leave, arrive) < 0.6 * radius;
  // A stub runs on past its corner, so that the tube across comes out of its side.
  const [trimA, trimB] = straight ? [arrive === b.centre ? 0.7 * b.radius : -radius, 0.7 * radius] : [-radius, -radius];
  return [
    ...tube(a.centre, leave, HALF_LENGTH * a.radius, trimA, radius, PAINT.link),
    ...tube(leave, arrive, 0.7 * radius, 0.7 * radius, 0.76 * radius, PAINT.link),
    ...tube(b.centre, arrive, HALF_LENGTH * b.radius, trimB, radius, PAINT.link),
  ];
}

/**
 * A cylinder shortened at each end to where it meets its neighbour, or none if nothing is left of it.
 * @param {Vec} from
 * @param {Vec} to
 * @param {number} trimFrom
 * @param {number} trimTo
 * @param {number} radius
 * @param {Colour} colour
 * @returns {Cylinder[]}
 */
function tube(from, to, trimFrom, trimTo, radius, colour) {
  const length = distance(from, to);
  if (length < 1e-6 || length <= trimFrom + trimTo) return [];
  const direction = unit(sub(to, from));
  return [{ from: advance(from, direction, trimFrom), to: advance(to, direction, -trimTo), radius, colour }];
}
