// Setting the cell up: wizards for a tool, a frame and the joints' zeros, and the backup.

import { download, route, send } from "./api.js";
import { byId, onClick, onSubmit } from "./dom.js";
import { freeName } from "./format.js";
import { complain, tell } from "./toast.js";

/** @import { Keys } from "./keys.js" */
/** @import { Link } from "./link.js" */
/** @import { Taught } from "./types.js" */
/** @import { Step, Wizard } from "./wizard.js" */

const TOUCHES = [
  "Jog the tool's tip onto a sharp point that is fixed in the cell.",
  "Tilt the tool by 30° or more, and touch the same point.",
  "Tilt the tool another way, and touch the point again.",
  "Touch the point from a fourth direction.",
];

const CORNERS = [
  "Jog the tool's tip to the frame's origin.",
  "Jog it to a place far along the frame's x axis.",
  "Jog it to a place in the frame's xy plane, on the side of its y axis.",
];

export class Setup {
  #link;
  #wizard;
  /** @type {Taught} */ #taught = { points: [], unreadablePoints: [], frames: [], tools: [], programs: [] };

  /** @param {Link} link @param {Keys} keys @param {Wizard} wizard */
  constructor(link, keys, wizard) {
    this.#link = link;
    this.#wizard = wizard;
    onSubmit(byId("tool-form", HTMLFormElement), () => this.#measure("tool", TOUCHES, "Use it", (name) => link.run(`tool ${name}`)));
    onSubmit(byId("frame-form", HTMLFormElement), () => this.#measure("frame", CORNERS, "Done", async (name) => tell(`Taught ${name}. It is now among the jog frames.`)));
    onSubmit(byId("master-form", HTMLFormElement), () => this.#master(byId("master-pose", HTMLInputElement).value.trim()));
    keys.attach({ node: byId("home"), line: (down) => (down.length === 1 ? "home" : "") });
    onClick("backup", () => download(route("backup"), `armd-${new Date().toISOString().slice(0, 10)}.zip`).catch(complain));
  }

  /** @param {Taught} taught */
  list(taught) {
    this.#taught = taught;
  }

  /**
   * Records a point for each instruction, and computes a tool or a frame from them. The points are then deleted.
   * @param {"tool" | "frame"} kind
   * @param {string[]} instructions
   * @param {string} label of the last step
   * @param {(name: string) => Promise<unknown>} finish
   */
  #measure(kind, instructions, label, finish) {
    const name = byId(`${kind}-name-new`, HTMLInputElement).value.trim();
    if (!/^[\p{L}_][\p{L}\p{M}\p{N}_-]*$/u.test(name)) {
      tell(`Give the ${kind} a name of one word, which starts with a letter.`, true);
      return;
    }
    if (this.#taught[`${kind}s`].some((other) => other.name === name)) {
      tell(`There is already a ${kind} ${name}: choose another name.`, true);
      return;
    }
    /** @type {string[]} */
    const points = [];
    let quality = "";
    /** @type {Step[]} */
    const steps = instructions.map((text, i) => ({
      text: () => text,
      label: "Record",
      act: async () => {
        points[i] ??= freeName("touch", [...points, ...this.#taught.points.map((point) => point.name)]);
        await this.#link.run(`teach ${points[i]}`);
        if (i === instructions.length - 1) quality = (await this.#link.run(`${kind} teach ${name} ${points.join(" ")}`)).output?.split("\n")[1] ?? "";
      },
    }));
    steps.push({ text: () => `The ${kind} ${name} is stored, with a ${quality}.`, label, act: () => finish(name) });
    this.#wizard.start(`New ${kind}`, steps, () => {
      for (const point of points) send("DELETE", route("points", point)).catch(() => {}); // one that stays does no harm
    });
  }

  /** @param {string} pose the joint values at the marks; "" for those of the cell file */
  #master(pose) {
    this.#wizard.start("Mastering", [
      { text: () => "Choose Joint, and jog each joint until its marks line up.", label: "They do", act: async () => {} },
      {
        text: () => "This sets the zero of every joint, and so moves every taught point. The old zeros are kept.",
        label: "Master",
        act: () => this.#link.run(`master ${pose}`).then(() => tell("The arm is mastered.")),
      },
    ]);
  }
}
