// Leads the operator through a task one step at a time, in a strip above the jog keys.

import { byId, onClick, setText } from "./dom.js";
import { complain } from "./toast.js";

/**
 * @typedef {object} Step
 * @property {() => string} text what to do before pressing the button
 * @property {string} label of the button
 * @property {() => Promise<unknown>} act the step is repeated if this fails
 */

export class Wizard {
  /** @type {Step[]} */ #steps = [];
  #index = 0;
  #title = "";
  #tidyUp = () => {};
  #openJog;
  #next = byId("wizard-next", HTMLButtonElement);

  /** @param {() => void} openJog */
  constructor(openJog) {
    this.#openJog = openJog;
    onClick("wizard-cancel", () => this.#end());
    onClick("wizard-next", () => this.#act());
  }

  /** @param {string} title @param {Step[]} steps @param {() => void} tidyUp called however it ends */
  start(title, steps, tidyUp = () => {}) {
    this.#end();
    [this.#title, this.#steps, this.#index, this.#tidyUp] = [title, steps, 0, tidyUp];
    this.#show();
    this.#openJog();
  }

  async #act() {
    const steps = this.#steps;
    this.#next.disabled = true;
    try {
      await steps[this.#index].act();
      if (steps !== this.#steps) return;
      if (++this.#index === steps.length) this.#end();
      else this.#show();
    } catch (error) {
      complain(error);
    } finally {
      this.#next.disabled = false;
    }
  }

  #show() {
    const { text, label } = this.#steps[this.#index];
    setText(byId("wizard-title"), `${this.#title}, step ${this.#index + 1} of ${this.#steps.length}.`);
    setText(byId("wizard-text"), text());
    setText(this.#next, label);
    byId("wizard").hidden = false;
  }

  #end() {
    this.#tidyUp();
    [this.#steps, this.#tidyUp] = [[], () => {}];
    byId("wizard").hidden = true;
  }
}
