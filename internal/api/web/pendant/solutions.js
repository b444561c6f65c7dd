// Every way to reach a typed pose, each drawn as a ghost arm.

import { post, route } from "./api.js";
import { button, byId, element, onClick, onSubmit, setText } from "./dom.js";
import { DEGREES, MILLIMETRES, POSE_LABELS, fixed, poseValues, quantity, sentence } from "./format.js";
import { goButton } from "./points.js";

/** @import { Keys } from "./keys.js" */
/** @import { View } from "./view/view.js" */
/** @import { Robot, Solution, Status } from "./types.js" */

export class Solutions {
  #keys;
  #view;
  /** @type {Robot["joints"]} */ #joints = [];
  /** @type {Status | null} */ #status = null;
  /** Counts the poses typed, so that a slow answer about an earlier one is dropped. */
  #question = 0;
  #fields = POSE_LABELS.map((label, i) => {
    const field = element("input", { name: label, autocomplete: "off" });
    byId("pose-fields").append(element("label", {}, `${label} (${i < 3 ? "mm" : "°"})`, field));
    return field;
  });

  /** @param {Keys} keys @param {View} view */
  constructor(keys, view) {
    this.#keys = keys;
    this.#view = view;
    onClick("pose-here", () => this.#fillWithCurrent());
    onSubmit(byId("pose-form", HTMLFormElement), () => this.#solve());
    byId("pose-form").addEventListener("input", () => this.#clear());
  }

  /** @param {Robot} robot */
  build({ joints }) {
    this.#joints = joints;
    this.#clear();
  }

  /** @param {Status} status */
  update(status) {
    const first = !this.#status;
    this.#status = status;
    if (first) this.#fillWithCurrent();
    if (byId("points").hidden && byId("solution-list").childElementCount > 0) this.#clear();
  }

  #fillWithCurrent() {
    if (!this.#status) return;
    for (const [i, value] of poseValues(this.#status).entries()) this.#fields[i].value = fixed(value * (i < 3 ? MILLIMETRES : DEGREES), 2);
    this.#clear();
  }

  #clear() {
    this.#question++;
    byId("solution-list").replaceChildren();
    note("");
    this.#view.show({ ghosts: [] });
  }

  async #solve() {
    this.#clear();
    const question = this.#question;
    try {
      /** @type {{solutions: Solution[], complete: boolean}} */
      const { solutions, complete } = await post(route("ik"), { pose: this.#typedPose(), seed: this.#status?.q, all: true });
      if (question !== this.#question) return;
      note(`${solutions.length} ${solutions.length === 1 ? "solution" : "solutions"}, nearest first.${complete ? "" : " There may be others."}`);
      byId("solution-list").replaceChildren(...solutions.map((solution, i) => this.#item(solution, i)));
      this.#view.show({ ghosts: solutions.map(({ skeleton }) => skeleton) });
      this.#choose(0);
      byId("pose-form").scrollIntoView({ block: "start" });
    } catch (error) {
      note(sentence(/** @type {Error} */ (error).message), true);
    }
  }

  /** The daemon reads the quantities; bare numbers get the unit of their field. Without angles, it is a position alone. */
  #typedPose() {
    const typed = this.#fields.map((field) => field.value.replace(/\s/g, ""));
    const given = typed.slice(3).some(Boolean) ? typed : typed.slice(0, 3);
    if (given.includes("")) throw new Error(`${POSE_LABELS[given.indexOf("")]} is empty: fill in X, Y and Z, and all of the angles or none`);
    return given.map((text, i) => (/[\d.]$/.test(text) ? text + (i < 3 ? "mm" : "deg") : text)).join(" ");
  }

  /** @param {Solution} solution @param {number} index */
  #item({ q, label, within_limits: withinLimits, singular, collides }, index) {
    const title = button("", () => this.#choose(index), { class: "title" });
    const values = q.map((value, i) => quantity(value, this.#joints[i].type === "prismatic", 0)).join("  ");
    title.append(element("span", {}, `${label || `Solution ${index + 1}`}${singular ? " (singular)" : ""}${collides ? " (collides)" : ""}`), element("small", {}, values));
    const typed = q.map((value, i) => `${value}${this.#joints[i].type === "prismatic" ? "m" : "rad"}`);
    const go = withinLimits ? goButton(this.#keys, `movej ${typed.join(" ")}`) : element("span", { class: "note" }, "Beyond a limit");
    go.addEventListener("pointerdown", () => this.#choose(index));
    return element("li", {}, element("div", { class: "row" }, title, go));
  }

  /** @param {number} index */
  #choose(index) {
    for (const [i, item] of [...byId("solution-list").children].entries()) item.classList.toggle("chosen", i === index);
    this.#view.show({ chosenGhost: index });
  }
}

/** @param {string} text */
function note(text, bad = false) {
  setText(byId("pose-note"), text);
  byId("pose-note").classList.toggle("bad", bad);
}
