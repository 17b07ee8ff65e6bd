// The socket to the program, which reconnects by itself. src/remote/message.rs describes what goes through it.

import { byId } from "./dom.js";

/** With no word for this long, the program counts as gone. It sends a heartbeat every two seconds. */
const SILENCE_MS = 7000;
const RETRY_MS = 1000;
/** An update begins with the length of its JSON, in so many bytes. */
const LENGTH_BYTES = 4;
const HTTP_OK = 200;
const HTTP_UNAUTHORIZED = 401;

/**
 * @typedef {object} Listener
 * @property {() => void} onOpen Called for each new socket. The program knows nothing of the last one.
 * @property {(update: Update, picture: ImageBitmap | null) => void} onUpdate The picture is null if it is unchanged.
 */

/**
 * The newest socket, which need not be open.
 * @type {WebSocket | null}
 */
let currentSocket = null;

/**
 * The token is in the fragment, which a browser sends to no one.
 * @returns {string}
 */
function token() {
  return location.hash.slice(1).replace(/[^\w-]/g, "");
}

/** @returns {boolean} */
function isConnected() {
  return currentSocket !== null && currentSocket.readyState === WebSocket.OPEN;
}

/**
 * @param {string} path
 * @returns {Promise<Response>}
 */
export function fetchWithToken(path) {
  return fetch(path, { headers: { Authorization: `Bearer ${token()}` } });
}

/**
 * While the page is cut off, the message is dropped.
 * @param {unknown} message
 * @returns {void}
 */
export function send(message) {
  if (currentSocket && isConnected()) {
    currentSocket.send(JSON.stringify(message));
  }
}

/**
 * Each word arrives whole, so a name needs no quotes.
 * @param {...(string | number)} words
 * @returns {void}
 */
export function runCommand(...words) {
  send({ command: { words: words.map(String) } });
}

/**
 * Opens a socket, and another whenever that is lost.
 * @param {Listener} listener
 * @returns {void}
 */
export function connect(listener) {
  new Connection(listener).watchForSilence();
}

/** The life of one socket. */
class Connection {
  /** @param {Listener} listener */
  constructor(listener) {
    this.listener = listener;
    this.wasOpen = false;
    this.silenceTimer = 0;
    /** Settles when every update so far has been shown. */
    this.updatesShown = Promise.resolve();

    const pageUrl = location.href.split("#")[0];
    const socketUrl = new URL("socket", pageUrl).href.replace(/^http/, "ws");
    // A browser cannot add a header to a socket, so the token is offered as a protocol.
    this.socket = new WebSocket(socketUrl, ["treewall", `token.${token()}`]);
    this.socket.binaryType = "arraybuffer";
    this.socket.onopen = () => this.handleOpen();
    this.socket.onmessage = (event) => this.handleMessage(event.data);
    this.socket.onclose = (event) => this.handleLoss(event.reason);
    currentSocket = this.socket;
  }

  /**
   * Starts the wait for the program's next word afresh.
   * @returns {void}
   */
  watchForSilence() {
    clearTimeout(this.silenceTimer);
    this.silenceTimer = setTimeout(() => this.handleLoss("no answer"), SILENCE_MS);
  }

  /** @returns {void} */
  handleOpen() {
    this.wasOpen = true;
    showTrouble("");
    this.listener.onOpen();
  }

  /**
   * @param {string | ArrayBuffer} data A heartbeat, which is answered, or an update.
   * @returns {void}
   */
  handleMessage(data) {
    this.watchForSilence();
    if (typeof data === "string") {
      this.socket.send("");
    } else {
      this.queueUpdate(data);
    }
  }

  /**
   * Pictures are decoded at once, and shown in order.
   * @param {ArrayBuffer} bytes
   * @returns {void}
   */
  queueUpdate(bytes) {
    const isLittleEndian = true;
    const jsonEnd = LENGTH_BYTES + new DataView(bytes).getUint32(0, isLittleEndian);
    const picture = decodePicture(bytes.slice(jsonEnd));
    const show = async () => {
      const json = new TextDecoder().decode(bytes.slice(LENGTH_BYTES, jsonEnd));
      this.listener.onUpdate(JSON.parse(json), await picture);
    };
    this.updatesShown = this.updatesShown
      .then(show)
      .catch(console.error)
      .then(() => this.acknowledgeUpdate());
  }

  /**
   * Earns the credit for another update. It waits for the browser's next frame, so a hidden tab is sent none.
   * @returns {void}
   */
  acknowledgeUpdate() {
    requestAnimationFrame(() => {
      if (currentSocket === this.socket) {
        send("shown");
      }
    });
  }

  /**
   * @param {string} reason It may be empty.
   * @returns {void}
   */
  handleLoss(reason) {
    clearTimeout(this.silenceTimer);
    this.socket.onclose = null;
    this.socket.onmessage = null;
    this.socket.close();
    setTimeout(() => connect(this.listener), RETRY_MS);
    if (this.wasOpen) {
      const explanation = reason ? ` (${reason})` : "";
      showTrouble(`Cut off from treewall${explanation}. Reconnecting…`);
    } else {
      explainRefusal();
    }
  }
}

/**
 * @param {ArrayBuffer} png
 * @returns {Promise<ImageBitmap | null> | null} Null for no bytes, and for broken ones.
 */
function decodePicture(png) {
  if (png.byteLength === 0) {
    return null;
  }
  return createImageBitmap(new Blob([png])).catch(() => null);
}

/**
 * A socket does not say why it was refused, so this asks with a plain request.
 * @returns {Promise<void>}
 */
async function explainRefusal() {
  const response = await fetchWithToken("status").catch(() => null);
  if (isConnected()) {
    return;
  }
  const status = response && response.status;
  if (status === HTTP_UNAUTHORIZED) {
    showTrouble("This link's token is wrong or out of date. Open the link that treewall printed.");
  } else if (status === HTTP_OK) {
    showTrouble("treewall has no room for another page. Trying again…");
  } else {
    showTrouble("Cut off from treewall. Reconnecting…");
  }
}

/**
 * @param {string} trouble Empty when there is none.
 * @returns {void}
 */
function showTrouble(trouble) {
  const banner = byId("connection");
  // The banner is an alert, which a screen reader would read out again at each retry.
  if (banner.textContent !== trouble) {
    banner.textContent = trouble;
  }
  document.body.classList.toggle("cut-off", trouble !== "");
}
