// Plots an incident's trace: each joint's commanded speed, and how far its encoder was from its target.

import { freshContext } from "./dom.js";
import { DEGREES, MILLIMETRES, fixed } from "./format.js";

/** @import { Joint } from "./types.js" */
/** @typedef {{left: number, top: number, width: number, height: number}} Box */

const COLOURS = ["#62aeff", "#ff962e", "#62d783", "#ff7ab8", "#c9a7ff", "#ffe066", "#5fe0e0", "#b8c2d0"];
const INK = "#97a3b4";

/** @param {HTMLCanvasElement} canvas @param {string} csv @param {number} faultAt seconds @param {Joint[]} joints */
export function plotTrace(canvas, csv, faultAt, joints) {
  const [header, ...rows] = csv.trim().split("\n").map((line) => line.split(","));
  /** @type {(name: string, factor: number) => number[]} */
  const column = (name, factor) => {
    const index = header.indexOf(name);
    return rows.map((row) => Number(row[index]) * factor);
  };
  const times = column("t", 1).map((t) => t - faultAt);
  // Without power the targets only copy the encoders, and jump when those are first read.
  const state = header.indexOf("state");
  const driven = rows.map((row) => ["ready", "moving", "stopping"].includes(row[state]));
  const series = joints.map(({ type }, j) => {
    const [target, encoder] = ["cmd", "act"].map((kind) => column(`${kind}_${j + 1}`, type === "prismatic" ? MILLIMETRES : DEGREES));
    return {
      speed: target.map((value, i) => (driven[i] && driven[i - 1] ? (value - target[i - 1]) / (times[i] - times[i - 1]) : NaN)),
      lag: target.map((value, i) => (rows[i][state] === "starting" ? NaN : value - encoder[i])),
    };
  });

  const context = freshContext(canvas);
  context.font = "11px system-ui, sans-serif";
  const unit = joints.some(({ type }) => type === "prismatic") ? "° or mm" : "°";
  const box = { left: 42, top: 16, width: canvas.clientWidth - 44, height: (canvas.clientHeight - 56) / 2 };
  chart(context, box, `Speed, ${unit}/s`, times, series.map(({ speed }) => speed));
  chart(context, { ...box, top: box.height + 38 }, `Target − encoder, ${unit}`, times, series.map(({ lag }) => lag));

  context.textAlign = "right";
  for (const j of joints.keys()) {
    context.fillStyle = COLOURS[j % COLOURS.length];
    context.fillText(`J${j + 1}`, canvas.clientWidth - 2 - 20 * (joints.length - 1 - j), 11);
  }
  context.fillStyle = INK;
  context.fillText(`+${fixed(times[times.length - 1])} s`, box.left + box.width, canvas.clientHeight - 3);
  context.textAlign = "left";
  context.fillText(`${fixed(times[0])} s from the fault (red line)`, box.left, canvas.clientHeight - 3);
}

/** @param {CanvasRenderingContext2D} context @param {Box} box @param {string} title @param {number[]} times @param {number[][]} curves */
function chart(context, { left, top, width, height }, title, times, curves) {
  const peak = curves.flat().reduce((most, value) => (Number.isFinite(value) ? Math.max(most, Math.abs(value)) : most), 0.01);
  /** @type {(time: number) => number} */
  const x = (time) => left + (width * (time - times[0])) / (times[times.length - 1] - times[0]);
  /** @type {(value: number) => number} */
  const y = (value) => top + (height / 2) * (1 - value / peak);

  Object.assign(context, { strokeStyle: "#303947", fillStyle: INK, textAlign: "left" });
  context.strokeRect(left, top, width, height);
  context.fillText(title, left, top - 5);
  context.textAlign = "right";
  for (const value of [peak, 0, -peak]) context.fillText(fixed(value, peak < 10 ? 2 : 0), left - 4, y(value) + 4);
  for (const [j, curve] of curves.entries()) {
    context.beginPath();
    for (const [i, value] of curve.entries()) context[Number.isFinite(curve[i - 1]) ? "lineTo" : "moveTo"](x(times[i]), y(value));
    context.strokeStyle = COLOURS[j % COLOURS.length];
    context.stroke();
  }
  context.fillStyle = "#ff6259";
  context.fillRect(x(0) - 0.75, top, 1.5, height);
}
