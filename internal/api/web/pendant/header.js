// The bar that is always in view: state and way out, mode, who has control, power and stop.

import { identity } from "./api.js";
import { byId, element, isTyping, onClick, setAttribute, setText } from "./dom.js";
import { sentence } from "./format.js";
import { complain, dismiss } from "./toast.js";

/** @import { Keys } from "./keys.js" */
/** @import { Link } from "./link.js" */
/** @import { Outage, Robot, Status } from "./types.js" */

/** @type {Record<Outage, string>} */
const OUTAGES = {
  lost: "No connection to armd. Held keys are released. Trying again…",
  unauthorized: "No access without the token.",
  core_lost: "armd's real-time core does not answer: see its log. The drives stop by their own watchdogs.",
};

export class Header {
  #link;
  #power = byId("power", HTMLButtonElement);
  /** What the power button said when it was pressed: a fault that arises under the finger must not be reset unseen. */
  #pressed = "";

  /** @param {Link} link @param {Keys} keys */
  constructor(link, keys) {
    this.#link = link;
    const stop = () => {
      link.stop().catch(() => complain("armd did not confirm the stop. If the arm moves, press the emergency stop."));
      keys.liftAll();
    };
    // On the press, not the release; a click with no pointer comes from the keyboard or a screen reader.
    byId("stop").addEventListener("pointerdown", stop);
    byId("stop").addEventListener("click", (event) => event.detail === 0 && stop());
    window.addEventListener("keydown", (event) => {
      if (event.key !== "Escape" && (event.key !== " " || isTyping(event))) return;
      event.preventDefault();
      if (!event.repeat) stop();
    }, true);

    for (const type of ["pointerdown", "keydown"]) this.#power.addEventListener(type, () => (this.#pressed = this.#power.dataset.action ?? ""));
    onClick("power", () => {
      const action = this.#power.dataset.action ?? "";
      if ((this.#pressed || action) === action) this.#run(action);
      this.#pressed = "";
    });
    for (const mode of ["manual", "auto"]) onClick(`mode-${mode}`, () => this.#run(`mode ${mode}`));
    onClick("yield", () => link.yieldControl());
  }

  /** @param {Robot} robot */
  build(robot) {
    setText(byId("robot-name"), robot.name);
    document.title = `${robot.name} · armd`;
  }

  /** @param {Status} status */
  update(status) {
    showCondition(status.state, status.reason, advice(status));
    showWarnings(status.warnings);
    /** @type {Partial<Record<Status["state"], string>>} */
    const actions = { fault: "reset", disabled: "enable", starting: "enable" };
    const action = actions[status.state] ?? "disable";
    setAttribute(this.#power, "data-action", action);
    setText(this.#power, sentence(action));
    this.#power.disabled = status.state === "starting";

    setText(byId("mode-label"), status.mode_keyed ? "Mode (by key)" : "Mode");
    for (const mode of ["manual", "auto"]) {
      const node = byId(`mode-${mode}`, HTMLButtonElement);
      setAttribute(node, "aria-pressed", status.mode === mode);
      node.disabled = status.mode_keyed && status.mode !== mode;
    }

    if (!status.control) showControl("nobody", "Free");
    else if (status.control.id === identity.client) showControl("you", "You");
    else showControl("other", sentence(status.control.name));
  }

  /** @param {Outage} cause */
  goDark(cause) {
    showCondition("offline", "", OUTAGES[cause]);
    showControl("nobody", "Unknown");
    setAttribute(this.#power, "data-action", "");
    setText(this.#power, "–");
    for (const mode of ["manual", "auto"]) setAttribute(byId(`mode-${mode}`), "aria-pressed", false);
  }

  /** @param {string} line */
  #run(line) {
    dismiss();
    this.#link.run(line).catch(complain);
  }
}

/** @param {string} state @param {string} reason @param {string} text */
function showCondition(state, reason, text) {
  setAttribute(byId("condition"), "data-state", state);
  setText(byId("state"), state);
  setText(byId("reason"), reason);
  setText(byId("advice"), text);
}

/** @param {string[]} warnings */
function showWarnings(warnings) {
  const [box, sentences] = [byId("warnings"), warnings.map(sentence)];
  if (box.textContent !== sentences.join("")) box.replaceChildren(...sentences.map((text) => element("p", { class: "notice" }, text)));
}

/** @param {"you" | "other" | "nobody"} holder @param {string} text */
function showControl(holder, text) {
  setAttribute(byId("control"), "data-holder", holder);
  setText(byId("control"), text);
  setAttribute(byId("control"), "title", text);
  byId("yield").hidden = holder !== "you";
}

/** The daemon's own sentence where something is amiss, and otherwise the next thing to do. @param {Status} status */
function advice({ state, reason, message, mode, program, interrupted, control, switches, referenced }) {
  if (reason || state === "starting") return sentence(message);
  if (program) return `Program ${program.name} is ${program.paused ? "paused at" : "playing"} line ${program.line}.`;
  if (control && control.id !== identity.client) return `${sentence(control.name)} has control. You may watch, and stop the arm.`;
  if (interrupted && state === "ready") return `Program ${interrupted.name} was interrupted. Press Resume under Programs to go on.`;
  if (state === "disabled") return "Press Enable to power the drives.";
  if (state !== "ready") return "STOP, Esc or the space bar brakes the arm.";
  if (mode === "manual" && !switches.enabling) return "Hold the enabling switch, and then a jog key.";
  if (!referenced) return "A joint's zero is not known: only slow joint jogs work, until you home or master the arm under Setup.";
  return mode === "manual" ? "Hold a jog key to move the arm." : "Play a program, or choose Manual to jog.";
}
