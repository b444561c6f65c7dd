// The variables of programs, and what they have printed.

import { byId, fillTable, setText } from "./dom.js";

/** @import { Status } from "./types.js" */

export class Variables {
  /** @param {Status} status */
  update({ variables, printed }) {
    byId("variables").hidden = variables.length + printed.length === 0;
    setText(byId("variables-summary"), variables.map(({ name, text }) => `${name} = ${text}`).join(",  ") || printed.at(-1) || "");
    fillTable(byId("variable-rows", HTMLTableSectionElement), variables.map(({ name, text, kept }) => ({ cells: [name, kept ? "kept" : "", text] })));
    setText(byId("printed"), printed.join("\n"));
  }
}
