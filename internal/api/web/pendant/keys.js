// Hold to run: which keys are down, by finger, mouse or keyboard.
//
// Motion starts only on a fresh press, and never on a release. Whenever no line is held, for whatever reason,
// the keys that are still down count for nothing until they are let go and pressed again.

import { byId, isTyping } from "./dom.js";
import { sentence } from "./format.js";
import { complain, tell } from "./toast.js";

/** @import { Link } from "./link.js" */
/**
 * @typedef {object} Key
 * @property {HTMLElement} node
 * @property {(down: Key[]) => string} line the line to hold while these keys are down; "" for none
 * @property {() => boolean} [latches] whether its line runs to the end after a tap, as a step does
 */

export class Keys {
  /** @type {(down: Key[]) => void} */ onChange = () => {};

  /** By pointer or by key of the keyboard. @type {Map<string, Key>} */ #down = new Map();
  #link;
  #generation = 0;

  /** @param {Link} link */
  constructor(link) {
    this.#link = link;
    for (const type of /** @type {const} */ (["pointerup", "pointercancel"])) {
      window.addEventListener(type, (event) => this.lift(`pointer ${event.pointerId}`), true);
    }
    // While another button of the mouse is down, letting go of the first is only a move.
    window.addEventListener("pointermove", (event) => event.buttons & 1 || this.lift(`pointer ${event.pointerId}`), true);
    // Enter, kept down on a button, would press it again and again: Reset, then Enable; or Step after Step.
    window.addEventListener("keydown", (event) => event.repeat && event.key === "Enter" && !isTyping(event) && event.preventDefault(), true);
    window.addEventListener("keyup", (event) => this.lift(event.code), true);
    // In each of these the page may never hear of the release. macOS sends no keyup while Meta is down.
    window.addEventListener("keydown", (event) => (event.metaKey || event.ctrlKey || event.altKey) && this.liftAll(), true);
    window.addEventListener("blur", () => this.liftAll());
    window.addEventListener("pagehide", () => this.liftAll());
    document.addEventListener("visibilitychange", () => this.liftAll());
    document.addEventListener("contextmenu", (event) => event.defaultPrevented || this.liftAll());
  }

  /** Makes a button work while it is held. @param {Key} key */
  attach(key) {
    const { node } = key;
    node.classList.add("hold");
    node.addEventListener("pointerdown", (event) => {
      // A finger is captured by the button that it lands on; set it free, so that sliding off lets go.
      if (node.hasPointerCapture(event.pointerId)) node.releasePointerCapture(event.pointerId);
      if (event.button === 0) this.press(`pointer ${event.pointerId}`, key);
    });
    node.addEventListener("pointerleave", (event) => this.lift(`pointer ${event.pointerId}`));
    node.addEventListener("keydown", (event) => event.key === "Enter" && !event.repeat && this.press(event.code, key));
    node.addEventListener("contextmenu", (event) => event.preventDefault());
  }

  /** @param {string} source @param {Key} key */
  press(source, key) {
    if (this.#latched() || this.#down.has(source)) return;
    this.#down.set(source, key);
    this.#hold(key);
  }

  /** @param {string} source */
  lift(source) {
    if (this.#latched() || !this.#down.delete(source)) return;
    this.#hold([...this.#down.values()].pop());
  }

  liftAll() {
    this.#down.clear();
    this.#hold(undefined);
  }

  #keysDown() {
    return [...new Set(this.#down.values())];
  }

  #latched() {
    return this.#keysDown().some((key) => key.latches?.());
  }

  /** @param {Key | undefined} newest */
  async #hold(newest) {
    const line = newest?.line(this.#keysDown());
    if (!line) this.#down.clear();
    const generation = ++this.#generation;
    for (const node of document.querySelectorAll(".held")) node.classList.remove("held");
    for (const key of this.#keysDown()) key.node.classList.add("held");
    this.onChange(this.#keysDown());

    if (!line) {
      this.#link.release();
      return;
    }
    const stillDown = () => generation === this.#generation;
    try {
      const { notes } = await this.#link.hold(line);
      if (notes && byId("limiter").hidden) tell(sentence(notes.join("; ")));
    } catch (error) {
      // Under a key that is still down, even a stop needs explaining.
      if (stillDown()) tell(sentence(/** @type {Error} */ (error).message), true);
      else complain(error);
    }
    if (stillDown()) this.liftAll();
  }
}
