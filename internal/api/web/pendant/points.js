// Taught points: teach, rename, delete, and hold to move there.

import { route, send } from "./api.js";
import { button, byId, element, onSubmit, twiceButton } from "./dom.js";
import { MILLIMETRES, fixed, freeName, sentence } from "./format.js";
import { complain, tell } from "./toast.js";

/** @import { Keys } from "./keys.js" */
/** @import { Link } from "./link.js" */
/** @import { View } from "./view/view.js" */
/** @import { Point, Taught } from "./types.js" */

export class Points {
  #link;
  #keys;
  #view;
  #name = byId("teach-name", HTMLInputElement);
  /** @type {Point[]} */ #points = [];

  /** @param {Link} link @param {Keys} keys @param {View} view */
  constructor(link, keys, view) {
    this.#link = link;
    this.#keys = keys;
    this.#view = view;
    onSubmit(byId("teach", HTMLFormElement), () => {
      const name = this.#name.value.trim() || this.#name.placeholder;
      if (this.#points.some((point) => point.name === name)) tell(`There is already a point ${name}. To replace it, open it and press Teach again.`, true);
      else this.#teach(name);
    });
  }

  /** @param {Taught} taught */
  list({ points, unreadablePoints }) {
    this.#name.placeholder = freeName("p", points.map(({ name }) => name));
    byId("point-problems").replaceChildren(...unreadablePoints.map(({ message }) => element("p", { class: "note bad" }, sentence(message))));
    if (JSON.stringify(points) === JSON.stringify(this.#points)) return;
    this.#points = points;
    this.#view.show({ points });
    this.#keys.liftAll();
    byId("point-list").replaceChildren(...points.map((point) => this.#item(point)));
  }

  /** @param {string} name */
  #teach(name) {
    send("PUT", route("points", name)).then(() => {
      this.#name.value = "";
      tell(`Taught ${name}.`);
    }, complain);
  }

  /** @param {Point} point */
  #item({ name, position, tool, problem }) {
    const place = `${position.map((value) => fixed(value * MILLIMETRES)).join(",  ")} mm${tool ? `, ${tool}` : ""}`;
    const title = button("", () => item.classList.toggle("chosen"), { class: "title", title: "Go in a straight line, rename, teach again or delete" });
    title.append(element("span", {}, name), element("small", {}, place));

    const newName = element("input", { "value": name, "aria-label": "New name", "autocapitalize": "off" });
    const detail = element("form", { class: "row detail" }, newName, element("button", { class: "small" }, "Rename"),
      twiceButton("Teach again", () => this.#teach(name), { class: "small" }),
      twiceButton("Delete", () => send("DELETE", route("points", name)).catch(complain), { class: "small" }));
    onSubmit(detail, () => send("PATCH", route("points", name), { name: newName.value.trim() }).catch(complain));

    const item = element("li", { "data-name": name }, element("div", { class: "row" }, title, goButton(this.#keys, `movej ${name}`)), detail,
      element("div", { class: "row detail straight" }, element("p", { class: "note" }, "In a straight line"), goButton(this.#keys, `movel ${name}`)));
    if (problem) {
      const keep = ["pose", "joints"].map((part) => button(`Keep ${part}`, () => this.#link.run(`point keep ${part} ${name}`).catch(complain), { class: "small" }));
      item.append(element("div", { class: "row problem" }, element("p", { class: "note bad" }, sentence(problem.split(": give ")[0])), ...keep));
    }
    return item;
  }
}

/** A button that runs a move for as long as it is held. @param {Keys} keys @param {string} line */
export function goButton(keys, line) {
  const node = element("button", { type: "button" }, "Hold to go");
  keys.attach({ node, line: (down) => (down.length === 1 ? line : "") });
  return node;
}
