// The keys. One table says what they do, and the help is made from it.

import { clearNotices, closeMenu } from "./cards.js";
import { runCommand } from "./connection.js";
import { byId, make } from "./dom.js";
import { sendInput, sendWheel } from "./gestures.js";
import { setPanelsFolded, togglePanels } from "./panels.js";
import { focusSearch } from "./search.js";

/** What commands call the selected node. */
const SELECTION = "#";
/** The notches of the wheel that plus and minus count for. */
const NOTCHES_PER_KEY = 2;

const canvas = byId("picture");
const help = /** @type {HTMLDialogElement} */ (byId("help"));

/**
 * A row of the help, with the keys that it describes.
 * @typedef {object} KeyGroup
 * @property {string} label
 * @property {string} description
 * @property {Record<string, () => void>} actions By `KeyboardEvent.key`, after "Ctrl+" if Ctrl or Command is held.
 */

/** @type {KeyGroup[]} */
const KEY_GROUPS = [
  {
    label: "+  −",
    description: "Stretch, shrink",
    actions: {
      "+": () => sendWheel(0, NOTCHES_PER_KEY),
      "=": () => sendWheel(0, NOTCHES_PER_KEY),
      "-": () => sendWheel(0, -NOTCHES_PER_KEY),
    },
  },
  {
    label: "Arrows",
    description: "Walk the tree",
    actions: {
      ArrowLeft: () => runCommand("go", "parent"),
      ArrowRight: () => runCommand("go", "child"),
      ArrowUp: () => runCommand("go", "up"),
      ArrowDown: () => runCommand("go", "down"),
    },
  },
  {
    label: "F, G, S",
    description: "Focus on, grow, shrink the selection",
    actions: {
      f: () => runCommand("focus", SELECTION),
      g: () => runCommand("grow", SELECTION),
      s: () => runCommand("shrink", SELECTION),
    },
  },
  {
    label: "M, U",
    description: "Mark, unmark it",
    actions: { m: () => runCommand("mark", SELECTION), u: () => runCommand("unmark", SELECTION) },
  },
  { label: "R", description: "Whole tree", actions: { r: () => runCommand("reset") } },
  { label: "/", description: "Search", actions: { "/": startSearch } },
  {
    label: "N, Shift+N, A",
    description: "Next hit, previous hit, grow all",
    actions: { n: () => runCommand("next"), N: () => runCommand("previous"), a: () => runCommand("grow") },
  },
  {
    label: "D, Shift+D",
    description: "Next, previous change",
    actions: { d: () => runCommand("change", "next"), D: () => runCommand("change", "previous") },
  },
  {
    label: "[  ]",
    description: "Previous, next tree of a set",
    actions: { "[": () => runCommand("step", "-1"), "]": () => runCommand("step") },
  },
  {
    label: "O, V",
    description: "See a stack obliquely, from the top",
    actions: { o: () => runCommand("orbit", "oblique"), v: () => runCommand("orbit", "top") },
  },
  {
    label: "Ctrl+Z, Ctrl+Y",
    description: "Undo, redo",
    actions: {
      "Ctrl+z": () => runCommand("undo"),
      "Ctrl+y": () => runCommand("redo"),
      "Ctrl+Z": () => runCommand("redo"),
    },
  },
  { label: ":", description: "Type a command", actions: { ":": () => byId("line").focus() } },
  { label: "P", description: "Fold the panels away, or back", actions: { p: togglePanels } },
  { label: "?", description: "This list", actions: { "?": showHelp } },
];

/** @returns {void} */
export function showHelp() {
  help.showModal();
}

/** @returns {void} */
function startSearch() {
  setPanelsFolded(false);
  focusSearch();
}

/**
 * @param {KeyboardEvent} event
 * @returns {void}
 */
function handleKey(event) {
  if (help.open || event.altKey) {
    return;
  }
  const target = /** @type {HTMLElement} */ (event.target);
  const isArrow = event.key.startsWith("Arrow");
  const isTyping = target.matches("textarea, select, #line, input[type=text]");
  const adjustsInput = isArrow && target.matches("input");
  if (event.key === "Escape") {
    dismiss(target);
  } else if (isArrow && target.closest("#hits, #menu")) {
    moveFocusInList(target, event.key);
    event.preventDefault();
  } else if (!isTyping && !adjustsInput) {
    runShortcut(event);
  }
}

/**
 * Closes what is open, and gives the picture the focus. If that had it already, it also selects nothing.
 * @param {HTMLElement} focused
 * @returns {void}
 */
function dismiss(focused) {
  if (focused === canvas) {
    sendInput("cancel");
    runCommand("select");
  }
  closeMenu();
  clearNotices();
  canvas.focus();
}

/**
 * @param {HTMLElement} item
 * @param {string} key
 * @returns {void}
 */
function moveFocusInList(item, key) {
  let neighbour = null;
  if (key === "ArrowDown") {
    neighbour = item.nextElementSibling;
  } else if (key === "ArrowUp") {
    neighbour = item.previousElementSibling;
  }
  if (neighbour instanceof HTMLElement) {
    neighbour.focus();
  }
}

/**
 * A key that is not in the table is left to the browser.
 * @param {KeyboardEvent} event
 * @returns {void}
 */
function runShortcut(event) {
  const chord = event.ctrlKey || event.metaKey ? `Ctrl+${event.key}` : event.key;
  const group = KEY_GROUPS.find(({ actions }) => chord in actions);
  if (group) {
    event.preventDefault();
    group.actions[chord]();
  }
}

/** @returns {void} */
export function setUpKeys() {
  document.onkeydown = handleKey;
  for (const { label, description } of KEY_GROUPS) {
    byId("keys").append(make("dt", {}, label), make("dd", {}, description));
  }
}
