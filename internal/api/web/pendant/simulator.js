// The switches and faults of a simulated cell.

import { button, byId, element, setAttribute, setText } from "./dom.js";
import { complain } from "./toast.js";

/** @import { Link } from "./link.js" */
/** @import { Robot, Status } from "./types.js" */

/**
 * @typedef {object} Switch
 * @property {string} name as a "sim" line has it
 * @property {string} label
 * @property {boolean} on
 * @property {string[]} words for off, then on
 * @property {string[]} [settings] likewise, for the line, if they are not off and on
 * @property {boolean} [alarm] it stops the arm
 */

/** @param {Status} status @returns {Switch[]} */
function switchesOf({ switches: { estop, enabling, door_closed: closed }, mode, mode_keyed: keyed, inputs }) {
  const [door, key] = [["closed", "open"], ["manual", "auto"]];
  return [
    { name: "estop", label: "Emergency stop", on: estop, words: ["released", "pressed"], alarm: estop },
    { name: "enabling", label: "Enabling switch", on: enabling, words: ["let go", "held"], alarm: !enabling },
    { name: "door", label: "Guard door", on: !closed, words: door, settings: door, alarm: !closed },
    ...(keyed ? [{ name: "key", label: "Mode key", on: mode === "auto", words: key, settings: key }] : []),
    ...Object.entries(inputs).map(([name, on]) => ({ name: `input ${name}`, label: `Input ${name}`, on, words: ["off", "on"] })),
  ];
}

const DRIVE_FAULTS = { Mute: "mute", Unmute: "unmute", Jam: "jam", Free: "free", Trip: "fault", Reboot: "reboot", "Encoder jump": "jump" };
const OTHER_FAULTS = { "Bus off": "bus off", "Bus on": "bus on", "Lose 1%": "bus drop 1%", "Lose none": "bus drop 0%", "Stall 20 ms": "host stall 20ms" };

export class Simulator {
  /** @type {Robot["joints"]} */ #joints = [];
  #link;

  /** @param {Link} link */
  constructor(link) {
    this.#link = link;
    byId("sim-drive-faults").append(...Object.entries(DRIVE_FAULTS).map(([label, fault]) => button(label, () => this.#sim(this.#driveLine(fault)))));
    byId("sim-other-faults").append(...Object.entries(OTHER_FAULTS).map(([label, line]) => button(label, () => this.#sim(line))));
  }

  /** @param {Robot} robot */
  build({ joints }) {
    this.#joints = joints;
    byId("sim-drive").replaceChildren(...joints.map(({ name }, i) => element("option", {}, `J${i + 1} ${name}`)));
  }

  /** @param {Status} status */
  update(status) {
    byId("simulator-tab").hidden = !status.simulated;
    const [panel, switches] = [byId("sim-switches"), switchesOf(status)];
    if (panel.childElementCount !== switches.length || switches.some(({ name }, i) => panel.children[i].getAttribute("data-switch") !== name)) {
      panel.replaceChildren(...switches.map((one) => this.#button(one)));
    }
    for (const [i, { on, words, alarm }] of switches.entries()) {
      const node = panel.children[i];
      setAttribute(node, "aria-checked", on);
      node.classList.toggle("alarm", Boolean(alarm));
      setText(node.children[0], words[Number(on)]);
    }
  }

  /** @param {Switch} kind */
  #button({ name, label, settings = ["off", "on"] }) {
    const flip = () => this.#sim(`${name} ${settings[node.getAttribute("aria-checked") === "true" ? 0 : 1]}`);
    const node = button(label, flip, { "role": "switch", "data-switch": name });
    node.append(element("span"));
    return node;
  }

  /** @param {string} line */
  #sim(line) {
    this.#link.run(`sim ${line}`).catch(complain);
  }

  /** @param {string} fault */
  #driveLine(fault) {
    const index = byId("sim-drive", HTMLSelectElement).selectedIndex;
    const amount = this.#joints[index].type === "prismatic" ? " 50mm" : " 10deg";
    return `drive ${index + 1} ${fault}${fault === "jump" ? amount : ""}`;
  }
}
