// The page's start: it wires up the toolbar and the other parts, and hands each its share of every update.
//
// The page keeps no model of the trees. The program draws the picture and describes the panels, and the page sends
// back input and commands.

import { clearNotices, setUpCards, showMenu, showNotice, showProgress, showTooltip } from "./cards.js";
import { connect, fetchWithToken, runCommand, send } from "./connection.js";
import { byId, make } from "./dom.js";
import { sendSize, setUpGestures } from "./gestures.js";
import { setUpKeys, showHelp } from "./keys.js";
import { setPanelsFolded, showPatternSwitch, showSections, showWallNodes, togglePanels } from "./panels.js";
import { setUpSearch, showSearch, showSearchNotice } from "./search.js";

/** In a narrower window the panels lie over the picture, and so start folded. page.css has the same figure. */
const NARROW_WIDTH = 700;
/** How long a browser gets to begin a download, before its data is freed. */
const DOWNLOAD_MS = 60000;

const canvas = /** @type {HTMLCanvasElement} */ (byId("picture"));
const commandField = /** @type {HTMLInputElement} */ (byId("line"));

/**
 * @param {Update} update
 * @param {ImageBitmap | null} picture
 * @returns {void}
 */
function showUpdate(update, picture) {
  showWallNodes(update.nodes);
  if (picture) {
    showPicture(picture);
  }
  if (update.state) {
    showState(update.state);
  }
  canvas.style.cursor = cssCursor(update.pointed.cursor);
  if (update.menu) {
    showMenu(update.menu);
  }
  showTooltip(update.pointed.details, update.pointed.spaces);
  for (const { origin, level, text } of update.notices) {
    if (origin === "search") {
      showSearchNotice(level, text);
    } else {
      showNotice(level, text);
    }
  }
  if (update.copied !== null) {
    download(new Blob([update.copied]), "names.txt");
  }
}

/**
 * @param {ImageBitmap} picture
 * @returns {void}
 */
function showPicture(picture) {
  canvas.width = picture.width;
  canvas.height = picture.height;
  const context = /** @type {ImageBitmapRenderingContext} */ (canvas.getContext("bitmaprenderer"));
  context.transferFromImageBitmap(picture);
}

/**
 * @param {State} state
 * @returns {void}
 */
function showState(state) {
  document.title = `${state.title || "Opening"} - treewall`;
  document.documentElement.className = state.theme;
  byId("undo").toggleAttribute("disabled", !state.canUndo);
  byId("redo").toggleAttribute("disabled", !state.canRedo);
  showProgress(state.work);
  showSearch(state);
  showSections(state.sections);
  showPatternSwitch(state.pattern);
}

/**
 * @param {Cursor} cursor
 * @returns {string}
 */
function cssCursor(cursor) {
  if (typeof cursor === "string") {
    return cursor === "plain" ? "" : cursor;
  }
  const [, resizesAlongY] = cursor.resize;
  return resizesAlongY ? "ns-resize" : "ew-resize";
}

/**
 * @param {Blob} content
 * @param {string} fileName
 * @returns {void}
 */
function download(content, fileName) {
  const link = make("a", { href: URL.createObjectURL(content), download: fileName });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_MS);
}

/** @returns {Promise<void>} */
async function savePicture() {
  const response = await fetchWithToken("picture").catch(() => null);
  if (response && response.ok) {
    download(await response.blob(), "treewall.png");
  } else {
    showNotice("error", "The picture could not be fetched.");
  }
}

/**
 * Enter sends the line. It stays, selected, to be mended or typed over.
 * @param {KeyboardEvent} event
 * @returns {void}
 */
function handleCommandFieldKey(event) {
  if (event.key === "Enter" && commandField.value.trim() !== "") {
    clearNotices();
    send({ line: commandField.value });
    commandField.select();
  }
}

/** @returns {void} */
function setUpToolbar() {
  for (const button of document.querySelectorAll("button")) {
    const command = button.dataset.run;
    if (command) {
      button.addEventListener("click", () => runCommand(command));
    }
  }
  commandField.onkeydown = handleCommandFieldKey;
  byId("fold").onclick = togglePanels;
  byId("save").onclick = savePicture;
  byId("help-button").onclick = showHelp;
}

setUpKeys();
setUpSearch();
setUpToolbar();
setUpCards();
setUpGestures(canvas);
setPanelsFolded(innerWidth < NARROW_WIDTH);

const reportSize = () => sendSize(canvas);
new ResizeObserver(reportSize).observe(canvas);
// Moving to another monitor changes the pixel ratio and not the size.
addEventListener("resize", reportSize);
connect({ onOpen: reportSize, onUpdate: showUpdate });
