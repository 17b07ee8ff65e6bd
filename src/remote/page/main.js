// The page: it shows what the program sends, and wires up the search box, the toolbar and the keys.

import { connect, get, run, send } from "./connection.js";
import { describe, offerButton } from "./controls.js";
import { byId, make, optionsOf, refresh } from "./dom.js";
import { input, listen, scale, sendSize } from "./gestures.js";
import { showNodes, showPanels } from "./panels.js";

const NOTE_MS = 6000;

const canvas = /** @type {HTMLCanvasElement} */ (byId("picture"));
const search = /** @type {HTMLTextAreaElement} */ (byId("search"));
const line = /** @type {HTMLInputElement} */ (byId("line"));
const help = /** @type {HTMLDialogElement} */ (byId("help"));
const [kind, column] = /** @type {HTMLSelectElement[]} */ ([byId("kind"), byId("column")]);
const work = make("p", { className: "card" });

/** @type {State | null} */
let state = null;
/** Searches typed without leaving the box are one step of undo. */
let typing = 0;
let pointer = [0, 0];

/** @param {Update} update @param {ImageBitmap | null} picture @returns {void} */
function show(update, picture) {
  showNodes(update.nodes);
  if (picture) {
    [canvas.width, canvas.height] = [picture.width, picture.height];
    /** @type {ImageBitmapRenderingContext} */ (canvas.getContext("bitmaprenderer")).transferFromImageBitmap(picture);
  }
  if (update.state) showState(update.state);
  const { details, cursor } = update.pointed;
  const arrows = typeof cursor === "string" ? cursor : cursor.resize[1] ? "ns-resize" : "ew-resize";
  canvas.style.cursor = arrows === "plain" ? "" : arrows;
  if (update.menu) showMenu(update.menu);
  byId("tooltip").hidden = !details || !byId("menu").hidden;
  if (details) refresh("tooltip", details, () => describe(details, 10));
  place(byId("tooltip"), pointer, 16);
  update.notices.forEach(tell);
  if (update.copied !== null) download(new Blob([update.copied]), "names.txt");
}

/** @param {State} next @returns {void} */
function showState(next) {
  const { query } = next;
  const changed = state === null || JSON.stringify(state.query) !== JSON.stringify(query);
  state = next;
  document.title = `${next.title || "Opening"} - treewall`;
  document.documentElement.className = next.theme;
  byId("undo").toggleAttribute("disabled", !next.canUndo);
  byId("redo").toggleAttribute("disabled", !next.canRedo);
  const places = [["", "in names"], ...next.fields.map((field) => [field, `in ${field}`])];
  refresh("column", places, () => optionsOf(places, column.value));
  if (changed && document.activeElement !== search) {
    search.value = query ? query.text : "";
    if (query) [kind.value, column.value] = [query.kind, query.column || ""];
  }
  search.rows = kind.value === "list" ? 4 : 1;
  work.textContent = next.work && `${next.work.phase}… ${next.work.percent === null ? "" : `${next.work.percent}%`}`;
  showPanels(next);
}

/** @param {Notice} notice @returns {void} */
function tell({ origin, level, text }) {
  if (origin === "search")
    return void Object.assign(byId("search-notice"), { className: level, textContent: level === "note" ? "" : text });
  /** @type {HTMLButtonElement} */
  const card = make("button", { className: `card ${level}`, onclick: () => card.remove() }, text);
  byId("notices").replaceChildren(work, card);
  if (level === "note") setTimeout(() => card.remove(), NOTE_MS);
}

/**
 * Puts a card beside a point of the picture, and inside it.
 * @param {HTMLElement} card @param {number[]} at @param {number} gap @returns {void}
 */
function place(card, [x, y], gap) {
  /** @param {number} at @param {number} size @param {number} room @returns {string} */
  const beside = (at, size, room) => `${Math.max(0, at + gap + size <= room ? at + gap : at - gap - size)}px`;
  [card.style.left, card.style.top] = [
    beside(x, card.offsetWidth, canvas.clientWidth),
    beside(y, card.offsetHeight, canvas.clientHeight),
  ];
}

/** @param {Menu} menu @returns {void} */
function showMenu({ at, title, offers }) {
  const items = offers.map(offerButton);
  items.forEach((item) => item.setAttribute("role", "menuitem"));
  byId("menu").replaceChildren(make("p", { className: "title name" }, title), ...items);
  byId("menu").hidden = false;
  place(byId("menu"), [at[0] / scale, at[1] / scale], 6);
  items[0].focus();
}

/** @param {Blob} content @param {string} name @returns {void} */
function download(content, name) {
  const link = make("a", { href: URL.createObjectURL(content), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

/** @returns {void} */
function find() {
  if (search.value.trim().includes("\n")) kind.value = "list";
  search.rows = kind.value === "list" ? 4 : 1;
  const options = [
    ...(kind.value === "substring" ? [] : [`--${kind.value}`]),
    ...(column.value ? [`--column=${column.value}`] : []),
  ];
  byId("search-notice").textContent = "";
  send({ command: { words: ["search", ...options, "--", search.value], run: typing } });
}

/** @param {boolean} hidden @returns {void} */
function fold(hidden) {
  byId("panels").hidden = hidden;
  byId("fold").setAttribute("aria-expanded", String(!hidden));
}

/** @returns {void} */
function startSearch() {
  fold(false);
  search.focus();
  search.select();
}

/** @type {[string, string, Record<string, () => void>][]} */
const KEYS = [
  [
    "+  −",
    "Stretch, shrink",
    { "+": () => input({ wheel: [0, 2] }), "=": () => input({ wheel: [0, 2] }), "-": () => input({ wheel: [0, -2] }) },
  ],
  [
    "Arrows",
    "Walk the tree",
    {
      ArrowLeft: () => run("go", "parent"),
      ArrowRight: () => run("go", "child"),
      ArrowUp: () => run("go", "up"),
      ArrowDown: () => run("go", "down"),
    },
  ],
  [
    "F, G, S",
    "Focus on, grow, shrink the selection",
    { f: () => run("focus", "#"), g: () => run("grow", "#"), s: () => run("shrink", "#") },
  ],
  ["M, U", "Mark, unmark it", { m: () => run("mark", "#"), u: () => run("unmark", "#") }],
  ["R", "Whole tree", { r: () => run("reset") }],
  ["/", "Search", { "/": startSearch }],
  [
    "N, Shift+N, A",
    "Next hit, previous hit, grow all",
    { n: () => run("next"), N: () => run("previous"), a: () => run("grow") },
  ],
  [
    "D, Shift+D",
    "Next, previous difference",
    { d: () => run("next", "differences"), D: () => run("previous", "differences") },
  ],
  ["[  ]", "Previous, next tree of a set", { "[": () => run("step", "-1"), "]": () => run("step") }],
  ["O, V", "See a stack obliquely, from the top", { o: () => run("orbit", "oblique"), v: () => run("orbit", "top") }],
  ["Ctrl+Z, Ctrl+Y", "Undo, redo", { "^z": () => run("undo"), "^y": () => run("redo"), "^Z": () => run("redo") }],
  [":", "Type a command", { ":": () => line.focus() }],
  ["P", "Fold the panels away, or back", { p: () => fold(!byId("panels").hidden) }],
  ["?", "This list", { "?": () => help.showModal() }],
];

document.onkeydown = (event) => {
  const target = /** @type {HTMLElement} */ (event.target);
  const step = { ArrowDown: target.nextElementSibling, ArrowUp: target.previousElementSibling }[event.key];
  if (help.open || event.altKey) return;
  if (event.key === "Escape") {
    if (target === canvas) {
      input("cancel");
      run("select");
    }
    byId("menu").hidden = true;
    byId("notices").replaceChildren(work);
    return canvas.focus();
  } else if (target.closest("#hits, #menu") && event.key.startsWith("Arrow")) {
    if (step instanceof HTMLElement) step.focus();
    return event.preventDefault();
  } else if (
    target.matches("textarea, select, #line, input[type=text]") ||
    (target.matches("input") && event.key.startsWith("Arrow"))
  ) {
    return;
  }
  const key = (event.ctrlKey || event.metaKey ? "^" : "") + event.key;
  const found = KEYS.find((keys) => key in keys[2]);
  if (!found) return;
  event.preventDefault();
  found[2][key]();
};
byId("keys").append(...KEYS.flatMap(([names, meaning]) => [make("dt", {}, names), make("dd", {}, meaning)]));

search.oninput = kind.onchange = column.onchange = find;
search.onblur = () => void (typing += 1);
/** @param {KeyboardEvent} event @returns {void} */
search.onkeydown = (event) => {
  if (event.key !== "Enter" || kind.value === "list") return;
  event.preventDefault();
  run(event.shiftKey ? "previous" : "next");
};
/** @param {KeyboardEvent} event @returns {void} */
line.onkeydown = (event) => {
  if (event.key !== "Enter" || line.value.trim() === "") return;
  byId("notices").replaceChildren(work);
  send({ line: line.value });
  line.select();
};
document
  .querySelectorAll("button")
  .forEach((own) => own.dataset.run && own.addEventListener("click", () => run(own.dataset.run || "")));
byId("fold").onclick = () => fold(!byId("panels").hidden);
byId("help-button").onclick = () => help.showModal();
byId("save").onclick = async () => {
  const response = await get("picture").catch(() => null);
  if (response && response.ok) download(await response.blob(), "treewall.png");
  else tell({ origin: "anywhere", level: "error", text: "The picture could not be fetched." });
};
byId("menu").onclick = () => {
  byId("menu").hidden = true;
  canvas.focus();
};
canvas.addEventListener("pointerdown", () => (byId("menu").hidden = true));
canvas.addEventListener("pointermove", (event) =>
  place(byId("tooltip"), (pointer = [event.offsetX, event.offsetY]), 16)
);
byId("notices").append(work);

fold(innerWidth < 700);
listen(canvas);
new ResizeObserver(() => sendSize(canvas)).observe(canvas);
// Moving to another monitor changes the pixel ratio and not the size.
addEventListener("resize", () => sendSize(canvas));
connect(() => sendSize(canvas), show);
