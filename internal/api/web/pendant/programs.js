// Programs: edit, check, play, pause and step, with the current line marked.

import { Problem, get, route, send } from "./api.js";
import { byId, element, onClick, setText, twiceButton } from "./dom.js";
import { Editor } from "./editor.js";
import { sentence } from "./format.js";
import { Inserter } from "./insert.js";

/** @import { Link } from "./link.js" */
/** @import { Status, Taught } from "./types.js" */

export class Programs {
  #link;
  #editor = new Editor();
  #inserter = new Inserter(this.#editor);
  #list = byId("program-list", HTMLSelectElement);
  #name = byId("program-name", HTMLInputElement);
  /** The open program as the daemon has it; no name while it is new. */
  #stored = { name: "", text: "" };
  /** @type {string[]} */ #names = [];
  /** @type {Status["program"]} */ #running = null;
  /** In automatic mode a program is handed to the cell, and so outlives this page. */
  #automatic = false;
  /** How the last program ended, as JSON, once that has been shown. */
  #shownEnd = "";
  #badLine = 0;
  /** The program that the operator was warned about opening over unsaved changes. @type {string | null} */
  #warnedFor = null;

  /** @param {Link} link */
  constructor(link) {
    this.#link = link;
    /** @type {(action: () => Promise<unknown>) => () => void} */
    const reporting = (action) => () => {
      this.#report("");
      action().catch((error) => this.#fail(error));
    };
    this.#editor.onEdit = () => this.#report("");
    this.#list.addEventListener("change", reporting(() => this.#choose(this.#list.value)));
    onClick("program-save", reporting(() => this.#save().then(() => this.#report("Saved.", "good"))));
    onClick("program-check", reporting(() => this.#check()));
    onClick("program-play", reporting(() => (this.#running ? link.run("resume", this.#automatic) : this.#start("play"))));
    onClick("program-from", reporting(() => this.#start("play", ` from=${this.#editor.line}`)));
    onClick("program-resume", reporting(() => link.run("resume", this.#automatic)));
    onClick("program-step", reporting(() => (this.#running ? link.run("step") : this.#start("step"))));
    onClick("program-pause", reporting(() => link.run("pause")));
    byId("program-actions").append(twiceButton("Delete", reporting(() => this.#delete()), { id: "program-delete" }));
    window.addEventListener("beforeunload", (event) => this.#edited() && event.preventDefault());
  }

  /** @param {Taught} taught */
  list(taught) {
    this.#inserter.list(taught);
    this.#names = taught.programs.map(({ name }) => name);
    this.#list.replaceChildren(element("option", { value: "" }, "New program"), ...this.#names.map((name) => element("option", { value: name }, name)));
    this.#list.value = this.#names.includes(this.#stored.name) ? this.#stored.name : "";
    // Someone else may have changed the open program, and Play must run the text that is shown.
    if (this.#list.value && !this.#edited()) this.#open(this.#list.value).catch((error) => this.#fail(error));
  }

  /** @param {Status} status */
  update({ program, interrupted, program_end: end, mode }) {
    this.#automatic = mode === "auto";
    this.#showEnd(end);
    this.#showInterruption(program ? null : interrupted);
    const entered = program && program.name !== this.#running?.name && program.name !== this.#stored.name;
    if (entered && !this.#edited()) this.#open(program.name).catch((error) => this.#fail(error));
    this.#running = program;

    const shown = program?.name === this.#stored.name && !this.#edited();
    this.#editor.lock(shown);
    const stoppedAt = this.#edited() ? undefined : interrupted?.calls.findLast((call) => call.program === this.#stored.name);
    this.#editor.mark(shown ? program.line : this.#badLine || (stoppedAt?.line ?? 0), !shown && this.#badLine > 0);
    setText(byId("program-from"), `Play from ${this.#editor.line}`);
    for (const move of ["movej", "movel"]) byId(`insert-${move}`, HTMLButtonElement).disabled = shown;
    setText(byId("program-play"), program?.paused ? "Resume" : "Play");
    const playing = Boolean(program && !program.paused);
    const disabled = { play: playing, from: Boolean(program), step: playing, pause: !playing, save: !this.#unsaved(), delete: Boolean(program) || !this.#stored.name };
    for (const [action, off] of Object.entries(disabled)) byId(`program-${action}`, HTMLButtonElement).disabled = off;
  }

  /** The status tells of it, since whoever played the program may be another client, or gone. @param {Status["program_end"]} end */
  #showEnd(end) {
    if (JSON.stringify(end) === this.#shownEnd) return;
    this.#shownEnd = JSON.stringify(end);
    if (end?.outcome === "finished") this.#report("Finished.", "good");
    else if (end) this.#report(`${sentence(end.outcome)} at ${chain(end.calls)}: ${end.message}`, end.outcome === "failed" ? "bad" : "");
    if (end?.outcome === "failed") this.#badLine = end.calls.findLast((call) => call.program === this.#stored.name)?.line ?? 0;
  }

  /** @param {Status["interrupted"]} interrupted */
  #showInterruption(interrupted) {
    const strip = byId("interrupted");
    if (interrupted && strip.hidden && !this.#stored.name && !this.#edited()) this.#open(interrupted.name).catch((error) => this.#fail(error));
    strip.hidden = !interrupted;
    if (interrupted) setText(byId("interrupted-text"), `${interrupted.name} can go on from where it stopped.`);
  }

  #edited() {
    return this.#editor.text !== this.#stored.text;
  }

  #unsaved() {
    return this.#edited() || this.#name.value.trim() !== this.#stored.name;
  }

  /** @param {string} name */
  async #choose(name) {
    if (this.#edited() && this.#warnedFor !== name) {
      this.#warnedFor = name;
      this.#list.value = this.#stored.name;
      throw new Error("there are unsaved changes: save them, or choose again to discard them");
    }
    this.#warnedFor = null;
    this.#editor.text = this.#stored.text;
    await this.#open(name);
  }

  /** @param {string} name "" for a new program */
  async #open(name) {
    const { text } = name ? await get(route("programs", name)) : { text: "" };
    if (this.#edited()) return;
    if (text !== this.#editor.text) this.#editor.text = text;
    if (name !== this.#stored.name) this.#name.value = name;
    this.#stored = { name, text: this.#editor.text };
    this.#list.value = name;
  }

  /** Under a new name, this saves a copy. */
  async #save() {
    const [name, text] = [this.#name.value.trim(), this.#editor.text];
    if (!name) throw new Error("give the program a name first");
    if (name !== this.#stored.name && this.#names.includes(name)) throw new Error(`there is already a program ${name}: choose another name`);
    if (this.#unsaved()) await send("PUT", route("programs", name), { text });
    this.#stored = { name, text };
    this.#list.value = name;
  }

  async #check() {
    /** @type {{notes: string[]}} */
    const { notes } = await (await send("POST", route("rehearse-program"), { text: this.#editor.text })).json();
    this.#report(["No errors.", ...notes.map(sentence)].join("\n"), "good");
  }

  /** @param {"play" | "step"} verb */
  async #start(verb, options = "") {
    const detach = verb === "play" && this.#automatic;
    await this.#link.runAfter(this.#save(), () => `${verb} ${this.#stored.name}${options}`, detach);
    if (verb === "play" && !detach) this.#report("Finished.", "good");
  }

  async #delete() {
    await send("DELETE", route("programs", this.#stored.name));
    this.#editor.text = this.#stored.text;
    await this.#open("");
  }

  /** @param {Error} error */
  #fail(error) {
    // Once a program has begun, the status says how it ended, with the chain of calls.
    if (error instanceof Problem && error.program && byId("program-note").textContent) return;
    const stopped = error instanceof Problem && error.code === "stopped";
    this.#report(sentence(error.message), stopped ? "" : "bad");
    const elsewhere = error instanceof Problem && this.#names.includes(error.program) && error.program !== this.#stored.name;
    if (error instanceof Problem && !stopped && !elsewhere) this.#badLine = error.line ?? 0;
  }

  /** @param {string} text */
  #report(text, tone = "") {
    this.#badLine = 0;
    setText(byId("program-note"), text);
    byId("program-note").className = `note ${tone}`;
  }
}

/** @param {NonNullable<Status["program_end"]>["calls"]} calls */
const chain = (calls) => calls.map(({ program, line }) => `${program} line ${line}`).join(" → ");
