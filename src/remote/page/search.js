// The search panel: its field, its options and the list of hits. Every keystroke sends a search.

import { runCommand, send } from "./connection.js";
import { offerButton } from "./controls.js";
import { button, byId, formatCount, make, optionElements, rebuildIfChanged } from "./dom.js";

/** The field's height while it holds a list of names, in lines. */
const LIST_ROWS = 4;

const field = /** @type {HTMLTextAreaElement} */ (byId("search"));
const kindList = /** @type {HTMLSelectElement} */ (byId("kind"));
const columnList = /** @type {HTMLSelectElement} */ (byId("column"));
const noticeLine = byId("search-notice");

/** Searches that are typed without leaving the field share this number, which makes them one step of undo. */
let runNumber = 0;
/**
 * The JSON of the view's query when it last came. Undo, commands and other pages change it too.
 * @type {string | null}
 */
let lastQueryJson = null;

/**
 * @param {State} state
 * @returns {void}
 */
export function showSearch(state) {
  showColumns(state.fields);
  adoptQuery(state.query);
  fitFieldToKind();
  showHits(state);
}

/**
 * A search's note is its count, which the list of hits gives.
 * @param {Notice["level"]} level
 * @param {string} text
 * @returns {void}
 */
export function showSearchNotice(level, text) {
  noticeLine.className = level;
  noticeLine.textContent = level === "note" ? "" : text;
}

/**
 * Selects the whole text too, so that typing replaces the last search.
 * @returns {void}
 */
export function focusSearch() {
  field.focus();
  field.select();
}

/**
 * @param {string[]} columns
 * @returns {void}
 */
function showColumns(columns) {
  const entries = [
    { value: "", text: "in names" },
    ...columns.map((column) => ({ value: column, text: `in ${column}` })),
  ];
  rebuildIfChanged("column", entries, () => optionElements(entries, columnList.value));
}

/**
 * Takes over a query that was changed elsewhere, unless the user is typing.
 * @param {State["query"]} query
 * @returns {void}
 */
function adoptQuery(query) {
  const queryJson = JSON.stringify(query);
  const hasChanged = queryJson !== lastQueryJson;
  lastQueryJson = queryJson;
  if (!hasChanged || document.activeElement === field) {
    return;
  }
  if (query) {
    field.value = query.text;
    kindList.value = query.kind;
    columnList.value = query.column || "";
  } else {
    field.value = "";
  }
}

/** @returns {void} */
function fitFieldToKind() {
  field.rows = kindList.value === "list" ? LIST_ROWS : 1;
}

/**
 * @param {State} state
 * @returns {void}
 */
function showHits({ selected, hits, hitCount, searchButtons }) {
  byId("found").hidden = hitCount === 0;
  rebuildIfChanged("search-buttons", searchButtons, () => searchButtons.map(offerButton));

  const noun = hitCount === 1 ? "hit" : "hits";
  const listed = hitCount > hits.length ? `; the first ${hits.length} are listed` : "";
  byId("hit-count").textContent = `${formatCount(hitCount)} ${noun}${listed}`;

  rebuildIfChanged("hits", hits, () => hits.map(hitButton));
  const buttons = byId("hits").children;
  for (const [index, hit] of hits.entries()) {
    buttons[index].setAttribute("aria-current", String(hit.reference === selected));
  }
}

/**
 * A click selects the hit, and a double-click focuses on it.
 * @param {Hit} hit
 * @param {number} index
 * @returns {HTMLElement}
 */
function hitButton(hit, index) {
  const element = button(hit.title, () => runCommand("select", hit.reference, "--reveal"));
  element.ondblclick = () => runCommand("focus", hit.reference);
  element.title = `in ${hit.place}`;
  // Tab passes the whole list in one step, and the arrows move in it.
  element.tabIndex = index === 0 ? 0 : -1;
  const placeIsTreeNumber = /^tree \d+$/.test(hit.place);
  if (placeIsTreeNumber) {
    element.append(make("span", { className: "muted" }, ` in ${hit.place}`));
  }
  return element;
}

/** @returns {void} */
function sendSearch() {
  if (field.value.trim().includes("\n")) {
    kindList.value = "list";
  }
  fitFieldToKind();
  noticeLine.textContent = "";

  const words = ["search"];
  if (kindList.value !== "substring") {
    words.push(`--${kindList.value}`);
  }
  if (columnList.value) {
    words.push(`--column=${columnList.value}`);
  }
  words.push("--", field.value);
  send({ command: { words, run: runNumber } });
}

/**
 * Enter goes to the next hit, except in a list, where it starts a line.
 * @param {KeyboardEvent} event
 * @returns {void}
 */
function handleFieldKey(event) {
  if (event.key === "Enter" && kindList.value !== "list") {
    event.preventDefault();
    runCommand(event.shiftKey ? "previous" : "next");
  }
}

/** @returns {void} */
export function setUpSearch() {
  field.oninput = sendSearch;
  kindList.onchange = sendSearch;
  columnList.onchange = sendSearch;
  field.onkeydown = handleFieldKey;
  field.onblur = () => {
    runNumber += 1;
  };
}
