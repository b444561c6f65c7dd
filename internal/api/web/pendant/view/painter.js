// Draws shapes of the world on a 2D canvas. It needs no GPU, which many cell computers and old tablets lack.

import { advance, circle, dot, sub, unit } from "./vector.js";

/** @import { Camera, Spot } from "./camera.js" */
/** @import { Vec } from "./vector.js" */
/** @typedef {[number, number, number]} Colour Red, green and blue, 0 to 255. */
/** @typedef {{from: Vec, to: Vec, radius: number, colour: Colour, cap?: Colour}} Cylinder */

const LIGHT = unit([0.3, -0.4, 1]);

/** Brightness across a cylinder, from its lit edge to its dark one. */
const SHADING = [[0, 0.8], [0.25, 1.06], [0.6, 0.84], [1, 0.46]];

/** @type {(colour: Colour, brightness: number) => string} */
const shade = (colour, brightness) => `rgb(${colour.map((c) => Math.min(255, Math.round(c * brightness))).join(" ")})`;

export class Painter {
  /** The labels so far. @type {{x: number, y: number, width: number}[]} */ #labels = [];

  /** @param {CanvasRenderingContext2D} context @param {Camera} camera */
  constructor(context, camera) {
    this.context = context;
    this.camera = camera;
    context.lineCap = context.lineJoin = "round";
  }

  /** @param {Vec[]} points @param {string} colour @param {number} width pixels @param {number[]} dashes */
  line(points, colour, width = 1, dashes = []) {
    this.#trace(this.#project(points));
    Object.assign(this.context, { strokeStyle: colour, lineWidth: width });
    this.context.setLineDash(dashes);
    this.context.stroke();
    this.context.setLineDash([]);
  }

  /** @param {Vec[]} points @param {string} colour */
  face(points, colour) {
    this.#fill(this.#project(points), colour);
  }

  /** @param {Vec} point @param {number} radius pixels @param {string} colour */
  dot(point, radius, colour) {
    const { x, y } = this.camera.project(point);
    this.context.beginPath();
    this.context.arc(x, y, radius, 0, 2 * Math.PI);
    this.context.fillStyle = colour;
    this.context.fill();
  }

  /** A label that would cover an earlier one is left out. @param {Vec} point @param {string} text @param {string} colour @param {number} lift pixels above the point */
  label(point, text, colour, lift = 0) {
    const { x, y } = this.camera.project(point);
    Object.assign(this.context, {
      font: "600 12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle",
      fillStyle: colour, strokeStyle: "rgb(16 20 26 / 85%)", lineWidth: 3.5,
    });
    const { width } = this.context.measureText(text);
    if (this.#labels.some((other) => Math.abs(other.y - (y - lift)) < 12 && Math.abs(other.x - x) < (other.width + width) / 2 + 2)) return;
    this.#labels.push({ x, y: y - lift, width });
    this.context.strokeText(text, x, y - lift);
    this.context.fillText(text, x, y - lift);
  }

  /** @param {Vec} from @param {Vec} direction @param {number} length @param {string} colour @param {string} text */
  arrow(from, direction, length, colour, text) {
    const neck = advance(from, direction, 0.8 * length);
    this.line([from, neck], colour, 2.5);
    this.#fill(hull(this.#project([...circle(neck, direction, 0.06 * length, 10), advance(from, direction, length)])), colour);
    this.label(advance(from, direction, 1.16 * length), text, colour);
  }

  /** Fills the outline of several capsules at once, so that where they overlap is no darker. @param {{from: Vec, to: Vec, radius: number}[]} capsules @param {string} colour */
  capsules(capsules, colour) {
    this.context.beginPath();
    for (const { from, to, radius } of capsules) {
      const [a, b] = this.#project([from, to]);
      const across = Math.atan2(b.y - a.y, b.x - a.x) + Math.PI / 2;
      this.context.moveTo(a.x + radius * a.scale * Math.cos(across), a.y + radius * a.scale * Math.sin(across));
      this.context.arc(a.x, a.y, radius * a.scale, across, across + Math.PI);
      this.context.arc(b.x, b.y, radius * b.scale, across + Math.PI, across + 2 * Math.PI);
    }
    this.context.fillStyle = colour;
    this.context.fill();
  }

  /** Draws solids from the farthest to the nearest. @param {Cylinder[]} cylinders */
  solids(cylinders) {
    /** @type {(c: Cylinder) => number} */
    const depth = (c) => this.camera.project(c.from).depth + this.camera.project(c.to).depth;
    for (const cylinder of [...cylinders].sort((a, b) => depth(b) - depth(a))) this.#cylinder(cylinder);
  }

  /** @param {Cylinder} cylinder */
  #cylinder({ from, to, radius, colour, cap = colour }) {
    const axis = unit(sub(to, from));
    const rims = [from, to].map((end) => this.#project(circle(end, axis, radius)));
    this.#fill(hull(rims.flat()), this.#sideShading(from, to, radius, colour));

    for (const [i, end] of [from, to].entries()) {
      const outward = i === 0 ? -1 : 1;
      if (outward * dot(axis, sub(this.camera.eye, end)) <= 0) continue;
      const brightness = 0.86 + 0.18 * outward * dot(axis, LIGHT);
      this.#fill(rims[i], shade(colour, brightness));
      if (cap !== colour) this.face(circle(end, axis, 0.7 * radius), shade(cap, brightness));
    }
  }

  /** @param {Vec} from @param {Vec} to @param {number} radius @param {Colour} colour */
  #sideShading(from, to, radius, colour) {
    const [a, b] = this.#project([from, to]);
    const angle = Math.atan2(b.y - a.y, b.x - a.x);
    const [acrossX, acrossY] = [-Math.sin(angle), Math.cos(angle)];
    const towardsShade = Math.sign(0.5 * acrossX + acrossY) * radius * Math.max(a.scale, b.scale);
    const [dx, dy] = [acrossX * towardsShade, acrossY * towardsShade];
    const gradient = this.context.createLinearGradient(a.x - dx, a.y - dy, a.x + dx, a.y + dy);
    for (const [place, brightness] of SHADING) gradient.addColorStop(place, shade(colour, brightness));
    return gradient;
  }

  /** @param {Vec[]} points */
  #project(points) {
    return points.map((point) => this.camera.project(point));
  }

  /** @param {Spot[]} spots */
  #trace(spots) {
    this.context.beginPath();
    for (const { x, y } of spots) this.context.lineTo(x, y);
  }

  /** @param {Spot[]} spots @param {string | CanvasGradient} style */
  #fill(spots, style) {
    this.#trace(spots);
    this.context.fillStyle = style;
    this.context.fill();
  }
}

/**
 * The convex hull, by Andrew's monotone chain.
 * @param {Spot[]} spots
 */
function hull(spots) {
  /** @type {(a: Spot, b: Spot, c: Spot) => boolean} */
  const turnsLeft = (a, b, c) => (b.x - a.x) * (c.y - a.y) > (b.y - a.y) * (c.x - a.x);
  /** @type {(ordered: Spot[]) => Spot[]} */
  const half = (ordered) => {
    const chain = [];
    for (const spot of ordered) {
      while (chain.length > 1 && !turnsLeft(chain[chain.length - 2], chain[chain.length - 1], spot)) chain.pop();
      chain.push(spot);
    }
    return chain.slice(0, -1);
  };
  const sorted = [...spots].sort((a, b) => a.x - b.x || a.y - b.y);
  return [...half(sorted), ...half(sorted.reverse())];
}
