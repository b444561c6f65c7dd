// The switches and faults of a simulated cell.

import { button, byId, element, setAttribute, setText } from "./dom.js";
import { complain } from "./toast.js";

/** @import { Link } from "./link.js" */
/** @import { Robot, Status } from "./types.js" */

/**
 * Each switch's words and lines are for off, then on. `alarm` is the position that stops the arm.
 * @type {{name: string, isOn: (switches: Status["switches"]) => boolean, label: string, words: string[], lines: string[], alarm: boolean}[]}
 */
const SWITCHES = [
  { name: "estop", isOn: (s) => s.estop, label: "Emergency stop", words: ["released", "pressed"], lines: ["estop off", "estop on"], alarm: true },
  { name: "enabling", isOn: (s) => s.enabling, label: "Enabling switch", words: ["let go", "held"], lines: ["enabling off", "enabling on"], alarm: false },
  { name: "door", isOn: (s) => !s.door_closed, label: "Guard door", words: ["closed", "open"], lines: ["door closed", "door open"], alarm: true },
];

const DRIVE_FAULTS = { Mute: "mute", Unmute: "unmute", Jam: "jam", Free: "free", Trip: "fault", Reboot: "reboot", "Encoder jump": "jump" };
const OTHER_FAULTS = { "Bus off": "bus off", "Bus on": "bus on", "Lose 1%": "bus drop 1%", "Lose none": "bus drop 0%", "Stall 20 ms": "host stall 20ms" };

export class Simulator {
  /** @type {Robot["joints"]} */ #joints = [];
  #switches;

  /** @param {Link} link */
  constructor(link) {
    /** @type {(line: string) => void} */
    const sim = (line) => void link.run(`sim ${line}`).catch(complain);
    this.#switches = SWITCHES.map((kind) => {
      const position = element("span");
      const node = button(kind.label, () => sim(kind.lines[node.ariaChecked === "true" ? 0 : 1]), { role: "switch", id: `sim-${kind.name}` });
      node.append(position);
      return { ...kind, node, position };
    });
    byId("sim-switches").append(...this.#switches.map(({ node }) => node));
    byId("sim-drive-faults").append(...Object.entries(DRIVE_FAULTS).map(([label, fault]) => button(label, () => sim(this.#driveLine(fault)))));
    byId("sim-other-faults").append(...Object.entries(OTHER_FAULTS).map(([label, line]) => button(label, () => sim(line))));
  }

  /** @param {Robot} robot */
  build({ joints }) {
    this.#joints = joints;
    byId("sim-drive").replaceChildren(...joints.map(({ name }, i) => element("option", {}, `J${i + 1} ${name}`)));
  }

  /** @param {Status} status */
  update(status) {
    byId("simulator-tab").hidden = !status.simulated;
    for (const { isOn, words, alarm, node, position } of this.#switches) {
      const on = isOn(status.switches);
      setAttribute(node, "aria-checked", on);
      node.classList.toggle("alarm", on === alarm);
      setText(position, words[Number(on)]);
    }
  }

  /** @param {string} fault */
  #driveLine(fault) {
    const index = byId("sim-drive", HTMLSelectElement).selectedIndex;
    const amount = this.#joints[index].type === "prismatic" ? " 50mm" : " 10deg";
    return `drive ${index + 1} ${fault}${fault === "jump" ? amount : ""}`;
  }
}
