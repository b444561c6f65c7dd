// The teach pendant: joins the link to the daemon with the parts of the page.

import { adoptLinkToken, get, route, setToken, token } from "./api.js";
import { Console } from "./console.js";
import { Diagnostics } from "./diagnostics.js";
import { byId, onSubmit, setText } from "./dom.js";
import { Hand } from "./hand.js";
import { Header } from "./header.js";
import { Incidents } from "./incidents.js";
import { Jog } from "./jog.js";
import { Keys } from "./keys.js";
import { Link } from "./link.js";
import { Points } from "./points.js";
import { Programs } from "./programs.js";
import { Readout } from "./readout.js";
import { Setup } from "./setup.js";
import { Simulator } from "./simulator.js";
import { Solutions } from "./solutions.js";
import { Speed } from "./speed.js";
import { complain } from "./toast.js";
import { Variables } from "./variables.js";
import { View } from "./view/view.js";
import { Wizard } from "./wizard.js";

/** @import { Outage, Part, Robot, StatusMessage, Taught } from "./types.js" */

const link = new Link();
const keys = new Keys(link);
const view = new View();
const jog = new Jog(link, keys, view);
const wizard = new Wizard(() => openTab(byId("tabs").children[0]));
new Console(link);

/** @type {Part[]} */
const parts = [
  new Header(link, keys), new Readout(), jog, new Hand(link, keys), new Speed(link), new Points(link, keys, view), new Solutions(keys, view),
  new Programs(link), new Variables(), new Setup(link, keys, wizard), new Diagnostics(link), new Incidents(), new Simulator(link),
];

/** The robot as JSON, once the page is built for it. */
let builtFor = "";
/** The revision of the taught things that the page shows, or is fetching. */
let revision = NaN;

async function loadRobot() {
  /** @type {Robot} */
  const robot = await get(route("robot"));
  if (JSON.stringify(robot) !== builtFor) {
    view.reset({ reach: robot.reach, zones: robot.zones, links: robot.links });
    for (const part of parts) part.build?.(robot);
  }
  builtFor = JSON.stringify(robot);
}

async function loadTaught() {
  const [points, frames, tools, programs] = await Promise.all(["points", "frames", "tools", "programs"].map((kind) => get(route(kind))));
  /** @type {Taught} */
  const taught = { points: points.points, unreadablePoints: points.unreadable, ...frames, ...tools, programs: programs.programs };
  for (const part of parts) part.list?.(taught);
}

/** Whether the page is built for the daemon that it is connected to, and if not, whether that is under way. */
let build = /** @type {"due" | "loading" | "done"} */ ("due");

link.onUp = () => {
  build = "due";
  revision = NaN;
  byId("login").hidden = true;
};

/** @param {StatusMessage} message */
link.onStatus = ({ status, skeleton }) => {
  if (build === "due") {
    build = "loading";
    loadRobot().then(() => (build = "done"), () => setTimeout(() => (build = "due"), 1000));
  }
  if (build !== "done") return;
  if (status.revision !== revision) {
    revision = status.revision;
    loadTaught().catch(complain);
  }
  setLive(true);
  for (const part of parts) part.update?.(status);
  view.mark(status);
  view.follow(skeleton, jog.triad(skeleton));
};

/** @param {Outage} cause */
link.onDown = (cause) => {
  keys.liftAll();
  setLive(false);
  for (const part of parts) part.goDark?.(cause);
  if (cause !== "unauthorized") return;
  byId("login").hidden = false;
  setText(byId("login-note"), `${token() ? "That token is wrong. " : ""}Open the link that armd printed, or paste the content of its token file.`);
};

/** @param {boolean} live */
function setLive(live) {
  const value = live ? "up" : "down";
  if (document.body.dataset.link === value) return;
  document.body.dataset.link = value;
  for (const node of document.querySelectorAll(".live")) node.toggleAttribute("inert", !live);
}

/** @param {Element} chosen */
function openTab(chosen) {
  keys.liftAll();
  for (const tab of byId("tabs").children) {
    tab.setAttribute("aria-selected", String(tab === chosen));
    byId(tab.getAttribute("aria-controls") ?? "").hidden = tab !== chosen;
  }
}

for (const tab of byId("tabs").children) tab.addEventListener("click", () => openTab(tab));
openTab(byId("tabs").children[0]);

onSubmit(byId("login", HTMLFormElement), () => {
  setToken(byId("login-token", HTMLInputElement).value);
  link.connect();
});

// A link pasted into a tab that already shows the pendant changes only the fragment.
window.addEventListener("hashchange", () => {
  adoptLinkToken();
  link.connect();
});
adoptLinkToken();
link.connect();
