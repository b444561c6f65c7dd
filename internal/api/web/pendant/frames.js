// Teaches a user frame from three taught points.

import { byId, element, onSubmit } from "./dom.js";
import { complain, tell } from "./toast.js";

/** @import { Link } from "./link.js" */
/** @import { Taught } from "./types.js" */

const ROLES = ["Origin", "On its x axis", "In its xy plane"];

export class Frames {
  #choosers = ROLES.map((role) => {
    const chooser = element("select");
    byId("frame-points").append(element("label", {}, role, chooser));
    return chooser;
  });
  /** @type {string[]} */ #taken = [];

  /** @param {Link} link */
  constructor(link) {
    const field = byId("frame-name", HTMLInputElement);
    onSubmit(byId("frame-form", HTMLFormElement), () => {
      const name = field.value.trim();
      if (!/^[^\s#&]+$/.test(name)) tell("Give the frame a name of one word.", true);
      else if (this.#taken.includes(name)) tell(`There is already a frame ${name}: choose another name.`, true);
      else link.run(`frame teach ${name} ${this.#choosers.map(({ value }) => value).join(" ")}`).then(() => tell(`Taught ${name}. Choose it under Jog.`), complain);
    });
  }

  /** @param {Taught} taught */
  list({ points, frames }) {
    this.#taken = frames.map(({ name }) => name);
    byId("frame-form").hidden = points.length < ROLES.length;
    for (const [i, chooser] of this.#choosers.entries()) {
      const chosen = points.find(({ name }) => name === chooser.value) ?? points[i];
      chooser.replaceChildren(...points.map(({ name }) => element("option", {}, name)));
      chooser.value = points.length < ROLES.length ? "" : chosen.name;
    }
  }
}
