// Where the arm is: joint bars, the tool's pose, the distance to a singularity, and what holds the motion back.

import { byId, element, setText } from "./dom.js";
import { POSE_LABELS, fixed, poseValues, quantity, sentence } from "./format.js";
import { dismissRepeatOf } from "./toast.js";
import { clamp } from "./view/vector.js";

/** @import { Joint, Robot, Status } from "./types.js" */

/** A joint within this share of its range from a limit is marked. */
const NEAR_LIMIT = 0.02;
/** So is a clearance below this, in metres. */
const NEAR_CONTACT = 0.01;

export class Readout {
  /** @type {((q: number) => void)[]} */ #joints = [];
  #pose = POSE_LABELS.map((label, i) => {
    const value = element("dd");
    byId("pose").append(element("div", i < 3 ? { "data-axis": String(i) } : {}, element("dt", {}, label), value));
    return value;
  });

  /** @param {Robot} robot */
  build(robot) {
    byId("joints").replaceChildren();
    byId("joints").classList.toggle("slides", robot.joints.some(({ type }) => type === "prismatic"));
    this.#joints = robot.joints.map(jointBar);
  }

  /** @param {Status} status */
  update(status) {
    for (const [i, show] of this.#joints.entries()) show(status.q[i]);
    for (const [i, value] of poseValues(status).entries()) setText(this.#pose[i], quantity(value, i < 3));
    setText(byId("tool-name"), status.tool ? `${status.tool}, in the world` : "in the world");
    showGauge(status);
    showClearance(status);
    byId("limiter").hidden = !status.limiter;
    setText(byId("limiter"), sentence(status.limiter_message));
    if (status.limiter) dismissRepeatOf(status.limiter_message);
  }
}

/** Adds a joint's row, and returns what updates it. @param {Joint} joint @param {number} index */
function jointBar({ name, type, min, max }, index) {
  const linear = type === "prismatic";
  const [low, high] = [min, max].map((limit) => element("small", {}, limit === null ? "∞" : quantity(limit, linear, 0).replace(" mm", "")));
  const [bar, value] = [element("div", { class: "bar" }, element("i")), element("output")];
  const row = element("div", { class: "joint", title: name }, element("b", {}, `J${index + 1}`), low, bar, high, value);
  byId("joints").append(row);
  return (/** @type {number} */ q) => {
    const endless = min === null || max === null;
    const turns = q / (2 * Math.PI) + 0.5;
    const place = endless ? turns - Math.floor(turns) : (q - min) / (max - min);
    bar.style.setProperty("--at", clamp(place, 0, 1).toFixed(3));
    row.classList.toggle("near", !endless && Math.min(place, 1 - place) < NEAR_LIMIT);
    setText(value, quantity(q, linear, linear ? 1 : 2));
  };
}

/** @param {Status} status */
function showClearance({ clearance }) {
  byId("clearance-row").hidden = !clearance;
  if (!clearance) return;
  byId("clearance-row").classList.toggle("near", clearance.distance < NEAR_CONTACT);
  setText(byId("clearance-pair"), clearance.between.join(" – "));
  setText(byId("clearance"), quantity(clearance.distance, true, 0));
}

/** The scale is a square root, which gives room to the thresholds near zero. @param {Status} status */
function showGauge({ sigma_min: sigma, sigma_slow: slow, sigma_stop: stop }) {
  const gauge = byId("gauge");
  /** @type {(value: number) => number} */
  const place = (value) => Math.min(1, Math.sqrt(value / Math.max(0.3, 2 * slow)));
  gauge.style.setProperty("--stop", `${100 * place(stop)}%`);
  gauge.style.setProperty("--slow", `${100 * place(slow)}%`);
  gauge.style.setProperty("--at", place(sigma).toFixed(3));
  byId("sigma").parentElement?.classList.toggle("near", sigma < slow);
  setText(byId("sigma"), `σ ${fixed(sigma, 3)}`);
}
