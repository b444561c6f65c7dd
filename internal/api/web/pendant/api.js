// The token, and the API's plain requests.

const TOKEN_KEY = "armd-token";

/** A refusal by the daemon. */
export class Problem extends Error {
  /** @param {{code: string, message: string, line?: number, program?: string}} problem */
  constructor({ code, message, line, program = "" }) {
    super(message);
    this.code = code;
    this.line = line;
    this.program = program;
  }
}

/** Takes the token out of the link that armd printed, so that it stays out of the history and off the screen. */
export function adoptLinkToken() {
  const given = new URLSearchParams(location.hash.slice(1)).get("token");
  if (given === null) return;
  setToken(given);
  history.replaceState(null, "", location.pathname);
}

export const token = () => localStorage.getItem(TOKEN_KEY) ?? "";

/** @param {string} secret Anything that could not go in a header is dropped: no token has it. */
export const setToken = (secret) => localStorage.setItem(TOKEN_KEY, secret.replace(/[^!-~]/g, ""));

/** The id of this page's stream. Plain requests carry it, so that they share the stream's control. */
export const identity = { client: "" };

/** @type {(...segments: string[]) => string} */
export const route = (...segments) => `api/v1/${segments.map(encodeURIComponent).join("/")}`;

/**
 * @param {string} method
 * @param {string} path
 * @param {unknown} [body]
 * @returns {Promise<Response>} rejected with a Problem if the daemon refuses
 */
export async function send(method, path, body) {
  const response = await fetch(path, {
    method,
    headers: { "Authorization": `Bearer ${token()}`, "Content-Type": "application/json", "Armd-Client": identity.client },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(15000),
  });
  if (!response.ok) throw new Problem(await response.json());
  return response;
}

/** @type {(path: string) => Promise<any>} */
export const get = async (path) => (await send("GET", path)).json();

/** Has the browser save a resource. A plain link could not carry the token. @param {string} path @param {string} name */
export async function download(path, name) {
  const href = URL.createObjectURL(await (await send("GET", path)).blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** @type {(path: string, body: unknown) => Promise<any>} */
export const post = async (path, body) => (await send("POST", path, body)).json();
