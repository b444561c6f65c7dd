// The stream to the daemon: status comes down it, and commands go up.
//
// Every command carries the time of the newest status that the operator can have seen when they gave it, so the
// daemon drops one that arrives late. A held command lasts only while the page answers the daemon's beats. Nothing is
// queued and nothing is sent again, so a reconnection starts nothing.

import { Problem, get, identity, route, send, token } from "./api.js";

/** @import { Outage, Reply, StatusMessage } from "./types.js" */

/** A status no longer counts as live when it may be this many milliseconds old. */
const STALE = 700;
/** After a gap of this many milliseconds between statuses, presses may have queued up behind a frozen page. */
const GAP = 190;
/** At this age, the socket is given up. */
const DEAD = 5000;
const RETRY = 500;
const PING_EVERY = 100;

export class Link {
  /** @type {(message: StatusMessage) => void} */ onStatus = () => {};
  /** Called on connecting, and when live data resumes. @type {() => void} */ onUp = () => {};
  /** @type {(cause: Outage) => void} */ onDown = () => {};

  /** @type {WebSocket | null} */ #socket = null;
  /** @type {Map<number, {resolve: (reply: Reply) => void, reject: (problem: Problem) => void}>} */ #pending = new Map();
  #live = false;
  /** The core's time in the newest status. */
  #time = 0;
  /** The date of a command. It stays before a gap until a ping has gone round, so a press that was queued is old. */
  #seen = 0;
  /** When the core's time last moved on, and when it last did so after a gap. */
  #advancedAt = 0;
  #resumedAt = 0;
  /** When the last ping to be answered was sent. Whatever follows its reply is newer, however slow the network. */
  #confirmedAt = 0;
  #ping = { id: 0, sentAt: 0 };
  #lastId = 0;
  #heldId = 0;
  #stops = 0;
  #retry = 0;

  constructor() {
    setInterval(() => this.#watch(), 100);
  }

  /** Asks over plain HTTP first, because a refused WebSocket does not say why. */
  async connect() {
    clearTimeout(this.#retry);
    try {
      await get(route("status"));
      this.#open();
    } catch (error) {
      if (error instanceof Problem && error.code === "unauthorized") this.onDown("unauthorized");
      else this.#drop();
    }
  }

  /** Runs a script line to its end. @param {string} command @param {boolean} detach hand its program to the cell, and return once that runs */
  run(command, detach = false) {
    return this.#request("run", command, this.#seen, detach);
  }

  /**
   * Runs a script line after some other work. It dates from now, and a stop meanwhile cancels it.
   * @param {Promise<unknown>} work
   * @param {() => string} command
   * @param {boolean} detach as for run
   */
  async runAfter(work, command, detach) {
    const [seen, stops] = [this.#seen, this.#stops];
    await work;
    if (stops !== this.#stops) throw new Problem({ code: "stopped", message: "stopped before it began" });
    return this.#request("run", command(), seen, detach);
  }

  /** Runs a script line until it ends or release() is called, in place of any line held before. @param {string} command */
  hold(command) {
    const reply = this.#request("hold", command);
    this.#heldId = this.#live ? this.#lastId : 0;
    return reply;
  }

  release() {
    if (this.#heldId) this.#send({ type: "release" });
    this.#heldId = 0;
  }

  yieldControl() {
    this.#send({ type: "yield" });
  }

  /** Goes by both roads, since either may be the broken one. */
  stop() {
    this.#stops++;
    this.#heldId = 0;
    this.#send({ type: "stop" });
    return send("POST", route("stop"));
  }

  /** @param {string} type @param {string} command @returns {Promise<Reply>} */
  #request(type, command, seen = this.#seen, detach = false) {
    if (!this.#live) return Promise.reject(offline());
    const id = ++this.#lastId;
    this.#send({ type, id, command, seen, detach });
    return new Promise((resolve, reject) => this.#pending.set(id, { resolve, reject }));
  }

  /** @param {object} message */
  #send(message) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
  }

  #open() {
    if (this.#socket) return;
    const url = new URL(`${route("stream")}?name=pendant`, location.href.replace(/^http/, "ws"));
    const encoded = btoa(token()).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
    this.#socket = new WebSocket(url, ["armd.v1", `bearer.${encoded}`]);
    this.#socket.onmessage = (event) => this.#receive(JSON.parse(event.data));
    this.#socket.onclose = () => this.#drop();
    this.#advancedAt = this.#confirmedAt = performance.now();
    this.#time = this.#seen = this.#resumedAt = this.#ping.id = 0;
  }

  /** @param {import("./types.js").Message} message */
  #receive(message) {
    switch (message.type) {
      case "hello":
        identity.client = message.client;
        break;
      case "beat":
        if (this.#heldId) this.#send({ type: "renew", seen: message.time });
        break;
      case "status":
        this.#accept(message);
        break;
      case "reply":
        if (message.id === this.#ping.id) [this.#confirmedAt, this.#ping.id] = [this.#ping.sentAt, 0];
        if (message.id === this.#heldId) this.#heldId = 0;
        if (message.error) this.#pending.get(message.id)?.reject(new Problem(message.error));
        else this.#pending.get(message.id)?.resolve(message);
        this.#pending.delete(message.id);
    }
  }

  /** A status whose time stands still comes from a core that has hung, and is no more live than silence. @param {StatusMessage} message */
  #accept(message) {
    this.#sendPing();
    if (message.status.reason === "core_lost") this.#goDark("core_lost");
    if (message.status.reason === "core_lost" || message.status.time === this.#time) return;
    if (this.#time && performance.now() - this.#advancedAt > GAP) this.#resumedAt = performance.now();
    [this.#time, this.#advancedAt] = [message.status.time, performance.now()];
    if (this.#confirmedAt >= this.#resumedAt) this.#seen = this.#time;
    if (this.#age() > STALE) return;
    if (!this.#live) {
      this.#live = true;
      this.onUp();
    }
    this.onStatus(message);
  }

  /** How old the newest status may be. */
  #age() {
    return performance.now() - Math.min(this.#advancedAt, this.#confirmedAt);
  }

  #watch() {
    if (this.#socket && performance.now() - this.#confirmedAt > DEAD) this.#drop();
    else if (this.#live && this.#age() > STALE) this.#goDark("lost");
  }

  /** Statuses pace the pings, because a browser slows the timers of a tab in the background. */
  #sendPing() {
    if (this.#ping.id || performance.now() - this.#ping.sentAt < PING_EVERY) return;
    this.#ping = { id: ++this.#lastId, sentAt: performance.now() };
    this.#send({ type: "ping", id: this.#ping.id });
  }

  /** @param {Outage} cause */
  #goDark(cause) {
    this.#live = false;
    this.release();
    this.onDown(cause);
  }

  #drop() {
    this.#goDark("lost");
    if (this.#socket) Object.assign(this.#socket, { onmessage: null, onclose: null }).close();
    this.#socket = null;
    for (const { reject } of this.#pending.values()) reject(offline());
    this.#pending.clear();
    this.#retry = setTimeout(() => this.connect(), RETRY);
  }
}

const offline = () => new Problem({ code: "offline", message: "there is no connection to armd" });
