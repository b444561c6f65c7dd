// The health of the drives, the buses and the loop, and the levels of the inputs and outputs.

import { button, byId, element, fillTable, setAttribute, setText } from "./dom.js";
import { fixed, quantity } from "./format.js";
import { complain } from "./toast.js";

/** @import { Link } from "./link.js" */
/** @import { Robot, Status } from "./types.js" */

/** Figures that change faster than this many milliseconds cannot be read. */
const REFRESH = 250;

export class Diagnostics {
  /** @type {Robot["joints"]} */ #joints = [];
  #shownAt = -Infinity;
  #link;

  /** @param {Link} link */
  constructor(link) {
    this.#link = link;
  }

  /** @param {Robot} robot */
  build({ joints }) {
    this.#joints = joints;
  }

  /** @param {Status} status */
  update({ drives, buses, loop, period, overruns, switches, inputs, outputs }) {
    if (byId("diagnostics").hidden || performance.now() - this.#shownAt < REFRESH) return;
    this.#shownAt = performance.now();

    fillTable(byId("drive-rows", HTMLTableSectionElement), drives.map((drive, i) => ({
      cells: [
        `J${i + 1} ${drive.joint}`, `${drive.bus} · ${drive.node}`, words(drive.problem || drive.state),
        drive.valid ? quantity(drive.following_error, this.#joints[i].type === "prismatic", 3) : "–",
      ],
      alarm: drive.problem !== "",
    })));
    fillTable(byId("bus-rows", HTMLTableSectionElement), buses.map((bus) => ({
      cells: [bus.name, words(bus.problem) || `${fixed(100 * bus.load, 0)}%`, String(bus.error_frames), String(bus.ignored)],
      alarm: bus.problem !== "",
    })));
    setText(byId("loop-counts"), `${fixed(1 / period, 0)} Hz, ${overruns} ${overruns === 1 ? "overrun" : "overruns"} in all`);
    fillTable(byId("loop-rows", HTMLTableSectionElement), [
      { cells: ["Woke late by", microseconds(loop.wake_mean), microseconds(loop.wake_max)], alarm: loop.wake_max > period },
      { cells: ["Worked for", microseconds(loop.cycle_mean), microseconds(loop.cycle_max)], alarm: loop.cycle_max > period },
    ]);
    showLamps("inputs", { "Emergency stop out": !switches.estop, "Enabling switch held": switches.enabling, "Door closed": switches.door_closed, ...inputs },
      (name) => element("span", {}, name));
    showLamps("outputs", outputs, (name) => this.#outputSwitch(name));
  }

  /** @param {string} name */
  #outputSwitch(name) {
    const node = button(name, () => this.#link.run(`output ${name} ${node.dataset.on === "true" ? "off" : "on"}`).catch(complain), { title: "Switch it" });
    return node;
  }
}

/** @type {(name: string) => string} */
const words = (name) => name.replaceAll("_", " ");

/** @type {(seconds: number) => string} */
const microseconds = (seconds) => `${fixed(1e6 * seconds, 0)} µs`;

/** @param {string} id @param {Record<string, boolean>} levels @param {(name: string) => HTMLElement} make */
function showLamps(id, levels, make) {
  const [panel, names] = [byId(id), Object.keys(levels)];
  if (panel.textContent !== names.join("")) panel.replaceChildren(...names.map(make));
  for (const [i, name] of names.entries()) setAttribute(panel.children[i], "data-on", levels[name]);
}
