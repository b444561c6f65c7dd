// The capsules that the controller keeps apart, drawn as glass over the arm.

import { add, dot } from "./vector.js";

/** @import { Painter } from "./painter.js" */
/** @import { Scene } from "./scene.js" */
/** @import { Vec } from "./vector.js" */
/** @import { Pose } from "../types.js" */

export const HOLDING_COLOUR = "255 98 89";
const FREE_COLOUR = "98 200 255";

/** @type {(frame: Pose, point: Vec) => Vec} */
const inWorld = ({ position, rotation }, point) => add(position, rotation.map((row) => dot(row, point)));

/** Paints all links on request, and always those that hold the arm. @param {Painter} painter @param {Scene} scene */
export function paintCapsules(painter, { arm, links, tool, showCapsules, holding }) {
  for (const [i, link] of links.entries()) {
    const [frame, holds] = [arm?.links?.[i], holding.includes(link.name)];
    if (!frame || (link.tool && link.tool !== tool) || !(showCapsules || holds)) continue;
    const capsules = link.capsules.map(({ from, to, radius }) => ({ from: inWorld(frame, from), to: inWorld(frame, to), radius }));
    painter.capsules(capsules, holds ? `rgb(${HOLDING_COLOUR} / 55%)` : `rgb(${FREE_COLOUR} / 24%)`);
  }
}
