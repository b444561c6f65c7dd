// The line at the foot of the view that answers what the operator just did.

import { Problem } from "./api.js";
import { byId, setText } from "./dom.js";
import { sentence } from "./format.js";

let timer = 0;

/** @param {string} text */
export function tell(text, bad = false) {
  const toast = byId("toast");
  setText(toast, text);
  toast.classList.toggle("bad", bad);
  toast.hidden = false;
  clearTimeout(timer);
  timer = setTimeout(dismiss, 3000 + 50 * text.length);
}

export function dismiss() {
  byId("toast").hidden = true;
}

/** @param {string} text what another part of the page now says */
export function dismissRepeatOf(text) {
  if (!byId("toast").hidden && byId("toast").textContent?.includes(text)) dismiss();
}

/** Shows why something failed, unless it was ended on purpose. @param {unknown} error */
export function complain(error) {
  if (error instanceof Problem && error.code === "stopped") return;
  tell(sentence(error instanceof Error ? error.message : String(error)), true);
}
