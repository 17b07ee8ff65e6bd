// The socket, which comes back by itself.

import { byId } from "./dom.js";

/** With no word for this long, the program counts as gone. It sends one every two seconds. */
const SILENCE_MS = 7000;
const RETRY_MS = 1000;

/** @type {WebSocket | null} */
let socket = null;

/** The token is in the fragment, which a browser sends to no one. @returns {string} */
function token() {
  return location.hash.slice(1).replace(/[^\w-]/g, "");
}

/** @param {string} path @returns {Promise<Response>} */
export function get(path) {
  return fetch(path, { headers: { Authorization: `Bearer ${token()}` } });
}

/** @param {unknown} message @returns {void} */
export function send(message) {
  if (socket && socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
}

/** @param {...(string | number)} words @returns {void} */
export function run(...words) {
  send({ command: { words: words.map(String) } });
}

/** @param {string} trouble Empty when there is none. @returns {void} */
function say(trouble) {
  if (byId("connection").textContent !== trouble) byId("connection").textContent = trouble;
  document.body.classList.toggle("cut-off", trouble !== "");
}

/**
 * @param {() => void} opened
 * @param {(update: Update, picture: ImageBitmap | null) => void} show
 * @returns {void}
 */
export function connect(opened, show) {
  const address = new URL("socket", location.href.split("#")[0]).href.replace(/^http/, "ws");
  const own = new WebSocket(address, ["treewall", `token.${token()}`]);
  socket = own;
  own.binaryType = "arraybuffer";
  let [timer, wasOpen, shown] = [0, false, Promise.resolve()];

  /** @param {string} reason @returns {Promise<void>} */
  const lost = async (reason) => {
    clearTimeout(timer);
    own.onclose = own.onmessage = null;
    own.close();
    if (wasOpen) say(`Cut off from treewall${reason ? ` (${reason})` : ""}. Reconnecting…`);
    setTimeout(() => connect(opened, show), RETRY_MS);
    // A socket does not say why it was refused.
    const status = wasOpen
      ? null
      : await get("status").then(
          (response) => response.status,
          () => 0
        );
    if (status === null || (socket && socket.readyState === WebSocket.OPEN)) return;
    if (status === 401) say("This link's token is wrong or out of date. Open the link that treewall printed.");
    else
      say(
        status === 200 ? "treewall has no room for another page. Trying again…" : "Cut off from treewall. Reconnecting…"
      );
  };
  /** @returns {void} */
  const heard = () => {
    clearTimeout(timer);
    timer = setTimeout(() => lost("no answer"), SILENCE_MS);
  };

  heard();
  own.onclose = (event) => lost(event.reason);
  own.onopen = () => {
    wasOpen = true;
    say("");
    opened();
  };
  own.onmessage = ({ data }) => {
    heard();
    if (typeof data === "string") return own.send("");
    // Pictures are decoded at once, and shown in order.
    const end = 4 + new DataView(data).getUint32(0, true);
    const picture = data.byteLength > end ? createImageBitmap(new Blob([data.slice(end)])).catch(() => null) : null;
    shown = shown
      .then(async () => show(JSON.parse(new TextDecoder().decode(data.slice(4, end))), await picture))
      .catch(console.error)
      .then(() => void requestAnimationFrame(() => socket === own && send("shown")));
  };
}
