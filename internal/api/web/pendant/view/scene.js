// What the 3D view shows, in the order in which it is painted.

import { body, housings, spine } from "./body.js";
import { HOLDING_COLOUR, paintCapsules } from "./capsules.js";
import { add, advance, axesOf, circle, dot, scale, sub } from "./vector.js";

/** @import { Painter } from "./painter.js" */
/** @import { Vec } from "./vector.js" */
/** @import { Point, Robot, Skeleton, Zone } from "../types.js" */
/** @typedef {{origin: Vec, directions: Vec[], labels: string[]}} Triad */
/**
 * @typedef {object} Scene
 * @property {number} reach metres
 * @property {Skeleton | null} arm
 * @property {Triad | null} triad the jog frame's axes; without them the joints are numbered
 * @property {Set<number>} activeJoints
 * @property {Skeleton[]} ghosts
 * @property {number} chosenGhost
 * @property {Point[]} points
 * @property {Zone[]} zones
 * @property {Vec[]} trail
 * @property {Robot["links"]} links
 * @property {string} tool the one in use
 * @property {boolean} showCapsules
 * @property {string[]} holding the names of the links, or the link and the zone, that hold the arm
 */

const AXIS_COLOURS = ["#ff7a70", "#62d783", "#62aeff"];
const ZONE_COLOURS = { keep_inside: "62 207 142", keep_outside: "255 98 89", slow: "255 190 61" };

/** Labels come last, the most needed first, since one that finds its place taken is left out. @param {Painter} painter @param {Scene} scene */
export function paint(painter, scene) {
  const { arm, reach, triad } = scene;
  if (!arm) return;
  const base = arm.base.position;
  const floor = Math.min(0, base[2]) - 0.012 * reach;
  const captions = paintFloor(painter, [base[0], base[1], floor], reach);
  paintShadow(painter, arm, floor, reach);
  for (const zone of scene.zones) captions.push(paintZone(painter, zone, base, reach, scene.holding[1] === zone.name));
  for (const [i, ghost] of scene.ghosts.entries()) if (i !== scene.chosenGhost) paintGhost(painter, ghost, reach, false);
  painter.solids(body(arm, reach, scene.activeJoints));
  paintCapsules(painter, scene);
  if (scene.ghosts[scene.chosenGhost]) paintGhost(painter, scene.ghosts[scene.chosenGhost], reach, true);
  painter.line(scene.trail, "rgb(255 170 80 / 85%)", 1.5);
  for (const point of scene.points) painter.dot(point.position, 4, "#c9a7ff");
  if (triad) {
    for (const [i, direction] of triad.directions.entries()) painter.arrow(triad.origin, direction, 0.15 * reach, AXIS_COLOURS[i], triad.labels[i]);
  } else {
    for (const [i, { centre }] of housings(arm, reach).entries()) painter.label(centre, `J${arm.axes[i].joint + 1}`, "#fff");
  }
  painter.dot(arm.tool.position, 3.5, "#fff");
  for (const point of scene.points) painter.label(point.position, shortened(point.name), "#d9c2ff", 13);
  for (const { at, text, colour } of captions) painter.label(at, shortened(text), colour);
}

/** @type {(name: string) => string} */
const shortened = (name) => name.replace(/^(.{17}).{2,}$/u, "$1…");

/** A round patch of grid, in steps of 1, 2 or 5 times a power of ten. @param {Painter} painter @param {Vec} centre @param {number} reach */
function paintFloor(painter, centre, reach) {
  const radius = 0.95 * reach;
  const decade = 10 ** Math.floor(Math.log10(radius / 5));
  const step = decade * ([5, 2].find((k) => k * decade <= radius / 5) ?? 1);
  painter.face(circle(centre, [0, 0, 1], radius, 72), "rgb(140 160 190 / 6%)");
  for (let i = -Math.floor(radius / step); i * step <= radius; i++) {
    const [offset, half] = [i * step, Math.sqrt(Math.max(radius ** 2 - (i * step) ** 2, 0))];
    painter.line([add(centre, [offset, -half, 0]), add(centre, [offset, half, 0])], "rgb(140 160 190 / 15%)");
    painter.line([add(centre, [-half, offset, 0]), add(centre, [half, offset, 0])], "rgb(140 160 190 / 15%)");
  }
  return [[1, 0, 0], [0, 1, 0]].map((direction, i) => {
    painter.line([centre, advance(centre, direction, radius)], `${AXIS_COLOURS[i]}70`);
    return { at: advance(centre, direction, 1.04 * radius), text: "XY"[i], colour: `${AXIS_COLOURS[i]}b0` };
  });
}

/** The shadow and a plumb line give the eye the depth that a flat picture lacks. @param {Painter} painter @param {Skeleton} arm @param {number} floor @param {number} reach */
function paintShadow(painter, arm, floor, reach) {
  const flat = spine(arm).map(([x, y]) => [x, y, floor]);
  const width = 0.06 * reach * painter.camera.project(flat[0]).scale;
  for (const spread of [0.5, 0.75, 1]) painter.line(flat, "rgb(0 0 0 / 13%)", spread * width);
  painter.line([arm.tool.position, flat[flat.length - 1]], "rgb(200 212 230 / 40%)", 1, [3, 5]);
}

/** @param {Painter} painter @param {Skeleton} ghost @param {number} reach @param {boolean} chosen */
function paintGhost(painter, ghost, reach, chosen) {
  const colour = `rgb(74 168 255 / ${chosen ? 60 : 17}%)`;
  const bones = spine(ghost);
  const pixels = reach * painter.camera.project(bones[0]).scale;
  painter.line(bones, colour, 0.04 * pixels);
  for (const { point } of ghost.axes) painter.dot(point, 0.03 * pixels, colour);
}

/** A plane is drawn as a square about its point nearest the base. @param {Painter} painter @param {Zone} zone @param {Vec} base @param {number} reach @param {boolean} holds */
function paintZone(painter, zone, base, reach, holds) {
  const axes = axesOf(zone.rotation);
  const colour = holds ? HOLDING_COLOUR : ZONE_COLOURS[zone.rule];
  const opacity = zone.rule === "keep_inside" ? 3 : 5;
  /** @type {(centre: Vec, u: Vec, v: Vec) => void} */
  const panel = (centre, u, v) => {
    const corners = [[1, 1], [1, -1], [-1, -1], [-1, 1], [1, 1]].map(([i, j]) => advance(advance(centre, u, i), v, j));
    painter.face(corners, `rgb(${colour} / ${holds ? 4 * opacity : opacity}%)`);
    painter.line(corners, `rgb(${colour} / 45%)`);
  };
  if (!zone.size) {
    const centre = advance(base, axes[2], dot(sub(zone.position, base), axes[2]));
    panel(centre, scale(axes[0], 0.6 * reach), scale(axes[1], 0.6 * reach));
    return { at: advance(centre, axes[0], 0.6 * reach), text: zone.name, colour: `rgb(${colour})` };
  }
  const halves = zone.size.map((size, i) => scale(axes[i], size / 2));
  for (const [i, half] of halves.entries()) {
    for (const side of [-1, 1]) panel(advance(zone.position, half, side), halves[(i + 1) % 3], halves[(i + 2) % 3]);
  }
  return { at: zone.position, text: zone.name, colour: `rgb(${colour})` };
}
