// The jog panel: the frame, its keys, the step size and the tool.

import { identity } from "./api.js";
import { byId, choice, element, isTyping } from "./dom.js";
import { sentence } from "./format.js";
import { complain, dismiss, tell } from "./toast.js";
import { axesOf, cross, dot, advance, sub, unit } from "./view/vector.js";

/** @import { Key, Keys } from "./keys.js" */
/** @import { Link } from "./link.js" */
/** @import { Triad } from "./view/scene.js" */
/** @import { View } from "./view/view.js" */
/** @import { Frame, Robot, Skeleton, Status, Taught } from "./types.js" */
/** @typedef {{word: string, label: string, note: string, linear: boolean, colour?: number}} Axis */
/** @typedef {Key & {axis: Axis, index: number, sign: number}} JogKey */

/** What a key asks for at an override of 100%. */
const SPEED = { linear: "100mm/s", angular: "20deg/s" };

/** In millimetres or degrees; 0 moves while the key is held. */
const STEPS = [0, 0.1, 1, 10];

/** Minus and plus for each row of keys, by place on the keyboard. */
const SHORTCUTS = ["AQ", "SW", "DE", "FR", "GT", "HY", "JU", "KI", "LO"];

/** @type {Axis[]} */
const CARTESIAN = [true, false].flatMap((linear) => ["x", "y", "z"].map((name, colour) => ({
  word: linear ? name : `r${name}`, label: `${linear ? "" : "R"}${name.toUpperCase()}`, note: `${linear ? "along" : "about"} ${name}`, linear, colour,
})));

/** @type {Axis[]} */
const CYLINDRICAL = [
  { word: "r", label: "R", note: "in and out", linear: true, colour: 0 },
  { word: "theta", label: "θ", note: "about the base", linear: false, colour: 1 },
  { word: "z", label: "Z", note: "down and up", linear: true, colour: 2 },
];

/** @type {Axis[]} */
const ELBOW = [{ word: "", label: "E", note: "the tool stays", linear: false }];

export class Jog {
  #keys;
  /** @type {Axis[]} */ #joints = [];
  /** @type {Frame[]} */ #userFrames = [];
  /** @type {Map<string, JogKey>} */ #shortcuts = new Map();
  /** Why the keys can do nothing at present, or "". */ #obstacle = "";
  #frame = "world";
  #step = 0;

  /** @param {Link} link @param {Keys} keys @param {View} view */
  constructor(link, keys, view) {
    this.#keys = keys;
    keys.onChange = (down) => view.show({ activeJoints: new Set(this.#frame === "joint" ? jogKeys(down).map((key) => key.index) : []) });
    choice(byId("jog-steps"), STEPS.map((step) => [step ? `${step} mm/°` : "Hold", step]), this.#step, (step) => {
      keys.liftAll();
      this.#step = step;
    });
    window.addEventListener("keydown", (event) => {
      const key = this.#shortcuts.get(event.code);
      if (!key || byId("jog").hidden || isTyping(event) || event.metaKey || event.ctrlKey || event.altKey) return;
      event.preventDefault();
      if (!event.repeat) keys.press(event.code, key);
    });

    const tool = byId("tool", HTMLSelectElement);
    tool.addEventListener("change", () => link.run(`tool ${tool.value || "default"}`).catch(complain).finally(() => tool.blur()));
  }

  /** @param {Robot} robot */
  build(robot) {
    this.#joints = robot.joints.map(({ name, type }, i) => ({ word: String(i + 1), label: `J${i + 1}`, note: name, linear: type === "prismatic" }));
    // With fewer than six joints, some of the world's keys can do nothing.
    if (this.#joints.length < 6) this.#frame = "joint";
    this.#buildFrames();
  }

  /** @param {Taught} taught */
  list({ frames, tools }) {
    byId("tool-row").hidden = tools.length === 0;
    byId("tool").replaceChildren(element("option", { value: "" }, "default"), ...tools.map(({ name }) => element("option", { value: name }, name)));
    if (JSON.stringify(frames) === JSON.stringify(this.#userFrames)) return;
    this.#userFrames = frames;
    this.#buildFrames();
  }

  /** @param {Status} status */
  update(status) {
    this.#obstacle = obstacleOf(status);
    byId("jog-keys").classList.toggle("waiting", this.#obstacle !== "");
    if (document.activeElement !== byId("tool")) byId("tool", HTMLSelectElement).value = status.tool;
  }

  /** The directions in which the keys move the tool, drawn at the tool point. @param {Skeleton} arm @returns {Triad | null} */
  triad({ base, tool }) {
    if (this.#frame === "joint" || this.#frame === "elbow") return null;
    const origin = tool.position;
    if (this.#frame === "cylinder") {
      const [up, out] = [axesOf(base.rotation)[2], sub(origin, base.position)];
      const radial = unit(advance(out, up, -dot(out, up)));
      return { origin, directions: [radial, cross(up, radial), up], labels: ["R", "θ", "Z"] };
    }
    const rotation = (this.#frame === "tool" ? tool : this.#userFrames.find(({ name }) => name === this.#frame))?.rotation;
    return { origin, directions: axesOf(rotation ?? [[1, 0, 0], [0, 1, 0], [0, 0, 1]]), labels: ["X", "Y", "Z"] };
  }

  #buildFrames() {
    /** @type {[string, string][]} */
    const frames = [["Joint", "joint"], ["World", "world"], ["Tool", "tool"], ["Cylinder", "cylinder"]];
    if (this.#joints.length > 6) frames.push(["Elbow", "elbow"]);
    for (const { name } of this.#userFrames) frames.push([name, name]);
    if (!frames.some(([, frame]) => frame === this.#frame)) this.#frame = "world";
    choice(byId("jog-frames"), frames, this.#frame, (frame) => {
      this.#frame = frame;
      this.#buildKeys();
    });
    this.#buildKeys();
  }

  #buildKeys() {
    this.#keys.liftAll();
    this.#shortcuts.clear();
    const axes = new Map([["joint", this.#joints], ["cylinder", CYLINDRICAL], ["elbow", ELBOW]]).get(this.#frame) ?? CARTESIAN;
    document.body.style.setProperty("--rows", String(Math.max(3, Math.ceil(axes.length / 2))));
    byId("jog-keys").replaceChildren(...axes.map((axis, index) => element("div", { "class": "axis", "data-axis": String(axis.colour) },
      this.#buildKey(axis, index, -1),
      element("div", {}, element("b", {}, axis.label), element("small", {}, axis.note)),
      this.#buildKey(axis, index, 1))));
  }

  /** @param {Axis} axis @param {number} index @param {number} sign */
  #buildKey(axis, index, sign) {
    const letter = SHORTCUTS[index]?.[sign < 0 ? 0 : 1] ?? "";
    const node = element("button", { "type": "button", "aria-label": `${axis.label} ${sign < 0 ? "minus" : "plus"}` },
      sign < 0 ? "−" : "+", element("kbd", {}, letter));
    /** @type {JogKey} */
    const key = { node, axis, index, sign, line: (down) => this.#line(jogKeys(down)), latches: () => this.#step > 0 };
    this.#keys.attach(key);
    this.#shortcuts.set(`Key${letter}`, key);
    return node;
  }

  /** Opposite keys of one axis stop the arm. @param {JogKey[]} down */
  #line(down) {
    if (this.#obstacle) {
      tell(this.#obstacle);
      return "";
    }
    dismiss();
    if (new Set(down.map(({ axis }) => axis)).size < down.length) return "";
    const speeds = down.map(({ axis, sign }) => `${axis.word} ${sign < 0 ? "-" : ""}${axis.linear ? SPEED.linear : SPEED.angular}`);
    const step = this.#step ? ` by ${this.#step}${down[0].axis.linear ? "mm" : "deg"}` : "";
    return `jog ${this.#frame} ${speeds.join(" ")}${step}`;
  }
}

/** @param {Status} status */
function obstacleOf({ state, mode, control }) {
  if (control && control.id !== identity.client) return `${sentence(control.name)} has control, until it gives it up.`;
  if (state === "disabled") return "Press Enable first.";
  if (state === "fault") return "Clear the fault first: press Reset, then Enable.";
  return mode === "manual" ? "" : "Jogging needs Manual mode.";
}

/** @type {(keys: Key[]) => JogKey[]} */
const jogKeys = (keys) => /** @type {JogKey[]} */ (keys.filter((key) => "axis" in key));
