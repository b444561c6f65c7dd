// The slider of the speed override.

import { byId, setText } from "./dom.js";
import { complain } from "./toast.js";

/** @import { Link } from "./link.js" */
/** @import { Status } from "./types.js" */

/** For this many milliseconds after it is moved, the slider follows the finger and not the status. */
const GRIP = 500;

export class Speed {
  #link;
  #slider = byId("override", HTMLInputElement);
  #movedAt = -Infinity;
  #wanted = "";
  #sending = false;

  /** @param {Link} link */
  constructor(link) {
    this.#link = link;
    this.#slider.addEventListener("input", () => {
      [this.#wanted, this.#movedAt] = [this.#slider.value, performance.now()];
      if (!this.#sending) this.#send().catch(complain).finally(() => (this.#sending = false));
    });
  }

  /** @param {Status} status */
  update({ override }) {
    const percent = String(Math.round(100 * override));
    setText(byId("override-value"), `${percent}%`);
    if (performance.now() - this.#movedAt > GRIP) this.#slider.value = percent;
  }

  /** One value at a time, so that an older one cannot overtake the last. */
  async #send() {
    this.#sending = true;
    for (let sent = ""; sent !== this.#wanted;) {
      sent = this.#wanted;
      await this.#link.run(`override ${sent}%`);
    }
  }
}
