// A plain text area with line numbers and one marked line.

import { byId, setText } from "./dom.js";

/** The height of a line in pixels: --row in the style sheet. */
const ROW = 26;

export class Editor {
  onEdit = () => {};

  #area = byId("program-text", HTMLTextAreaElement);
  #marked = 0;

  constructor() {
    this.#area.addEventListener("scroll", () => byId("editor").style.setProperty("--scroll", `${this.#area.scrollTop}px`));
    this.#area.addEventListener("input", () => {
      this.#renumber();
      this.onEdit();
    });
    this.#renumber();
  }

  get text() {
    return this.#area.value;
  }

  set text(text) {
    this.#area.value = text;
    this.#area.scrollTop = 0;
    this.#renumber();
  }

  /** The line with the cursor, from 1. */
  get line() {
    return this.text.slice(0, this.#area.selectionStart).split("\n").length;
  }

  /** Adds a line below the cursor's, or in its place if that is empty, with the same indent. @param {string} line */
  insertLine(line) {
    if (this.#area.readOnly) return;
    const [lines, index] = [this.text.split("\n"), this.line - 1];
    const [indent] = /** @type {RegExpMatchArray} */ (lines[index].match(/^\s*/));
    const end = lines.slice(0, index + 1).join("\n").length;
    this.#area.setRangeText(lines[index].trim() ? `\n${indent}${line}` : line, end, end, "end");
    this.#area.dispatchEvent(new Event("input"));
  }

  /** @param {boolean} locked */
  lock(locked) {
    this.#area.readOnly = locked;
  }

  /** Marks a line and brings it into view. @param {number} line from 1; 0 for none */
  mark(line, bad = false) {
    const mark = byId("editor-mark");
    mark.hidden = line === 0;
    mark.classList.toggle("bad", bad);
    if (line === this.#marked) return;
    this.#marked = line;
    mark.style.setProperty("--line-number", String(line));
    const [top, { scrollTop, clientHeight }] = [(line - 1) * ROW, this.#area];
    if (line > 0 && (top < scrollTop || top + 2 * ROW > scrollTop + clientHeight)) this.#area.scrollTop = top - clientHeight / 3;
  }

  #renumber() {
    setText(byId("editor-numbers"), this.text.split("\n").map((_, i) => i + 1).join("\n"));
  }
}
