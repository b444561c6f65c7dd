// A command line: any script line, and what it prints.

import { byId, onSubmit, setText } from "./dom.js";
import { sentence } from "./format.js";

/** @import { Link } from "./link.js" */

export class Console {
  #field = byId("console-line", HTMLInputElement);
  /** @type {string[]} */ #history = [];
  #recalled = 0;

  /** @param {Link} link */
  constructor(link) {
    onSubmit(byId("console", HTMLFormElement), () => this.#run(link, this.#field.value.trim()));
    this.#field.addEventListener("keydown", (event) => {
      // Enter, kept down, would give the line again and again.
      if (event.key === "Enter" && event.repeat) event.preventDefault();
      const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
      if (!step) return;
      event.preventDefault();
      this.#recalled = Math.min(Math.max(this.#recalled + step, 0), this.#history.length);
      this.#field.value = this.#history[this.#recalled] ?? "";
    });
  }

  /** @param {Link} link @param {string} line */
  async #run(link, line) {
    if (!line) return;
    this.#recalled = this.#history.push(line);
    this.#field.value = "";
    show(`${line} …`, false);
    try {
      // What has no end of its own lasts only while the page is alive and in front.
      const { output = "", notes = [] } = await (/^(try\s+)?(jog|guide)\b/i.test(line) ? link.hold(line) : link.run(line));
      show([output.trimEnd(), ...notes.map(sentence)].filter(Boolean).join("\n") || "Done.", false);
    } catch (error) {
      this.#field.value ||= line;
      show(sentence(/** @type {Error} */ (error).message), true);
    }
  }
}

/** @param {string} text @param {boolean} bad */
function show(text, bad) {
  setText(byId("console-output"), text);
  byId("console-output").classList.toggle("bad", bad);
}
