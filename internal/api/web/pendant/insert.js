// Puts a move into the program's text: to a taught point, or to where the arm is now.

import { route, send } from "./api.js";
import { byId, element, onClick } from "./dom.js";
import { freeName } from "./format.js";
import { complain } from "./toast.js";

/** @import { Editor } from "./editor.js" */
/** @import { Taught } from "./types.js" */

export class Inserter {
  #target = byId("insert-target", HTMLSelectElement);
  /** @type {string[]} */ #names = [];

  /** @param {Editor} editor */
  constructor(editor) {
    for (const move of ["movej", "movel"]) {
      onClick(`insert-${move}`, () => this.#point().then((name) => editor.insertLine(`${move} ${name}`), complain));
    }
  }

  /** @param {Taught} taught */
  list({ points, unreadablePoints }) {
    const chosen = this.#target.value;
    this.#names = [...points, ...unreadablePoints].map(({ name }) => name);
    this.#target.replaceChildren(element("option", { value: "" }, "to here"), ...points.map(({ name }) => element("option", { value: name }, `to ${name}`)));
    this.#target.value = this.#names.includes(chosen) ? chosen : "";
  }

  /** The chosen point, or a new one that is taught here. */
  async #point() {
    if (this.#target.value) return this.#target.value;
    const name = freeName("p", this.#names);
    this.#names.push(name);
    await send("PUT", route("points", name));
    return name;
  }
}
