// The records of past faults, each with a plot of its trace and its files to download.

import { download, get, route, send } from "./api.js";
import { button, byId, element } from "./dom.js";
import { sentence } from "./format.js";
import { plotTrace } from "./plot.js";
import { complain } from "./toast.js";

/** @import { Incident, Robot } from "./types.js" */

/** A record is written some time after its fault, so the list is fetched this often (ms) while it is in view. */
const REFRESH = 2000;

export class Incidents {
  /** @type {Robot["joints"]} */ #joints = [];
  /** @type {Map<string, HTMLElement>} */ #items = new Map();
  #fetchedAt = -Infinity;

  /** @param {Robot} robot */
  build({ joints }) {
    this.#joints = joints;
  }

  update() {
    if (byId("diagnostics").hidden || performance.now() - this.#fetchedAt < REFRESH) return;
    this.#fetchedAt = performance.now();
    get(route("incidents")).then(({ incidents }) => this.#show(incidents), complain);
  }

  /** @param {Incident[]} incidents */
  #show(incidents) {
    if (incidents.map(({ id }) => id).join() === [...this.#items.keys()].join()) return;
    this.#items = new Map(incidents.map((incident) => [incident.id, this.#items.get(incident.id) ?? this.#item(incident)]));
    byId("incident-list").replaceChildren(...this.#items.values());
  }

  /** @param {Incident} incident */
  #item({ id, time, message, files, fault_at: faultAt }) {
    const canvas = element("canvas", { "role": "img", "aria-label": "Joint speeds and following errors around the fault" });
    const title = button("", async () => {
      if (!item.classList.toggle("chosen")) return;
      item.scrollIntoView({ block: "nearest" });
      const trace = await send("GET", route("incidents", id, "trace.csv")).then((response) => response.text(), complain);
      if (trace) plotTrace(canvas, trace, faultAt, this.#joints);
    }, { class: "title" });
    title.append(element("span", {}, id), element("small", {}, new Date(time).toLocaleString()));
    const downloads = files.map((file) => button(`↓ ${file}`, () => download(route("incidents", id, file), `${id}-${file}`).catch(complain), { class: "small" }));
    const item = element("li", {}, element("div", { class: "row" }, title),
      element("div", { class: "detail incident" }, element("p", {}, sentence(message)), canvas, element("div", { class: "files" }, ...downloads)));
    return item;
  }
}
