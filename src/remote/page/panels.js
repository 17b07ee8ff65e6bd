// The panels. They show the state, and change it only by commands.

import { run } from "./connection.js";
import { element, offerButton } from "./controls.js";
import { button, byId, checkbox, make, number, refresh } from "./dom.js";

/** @param {string} text @returns {HTMLElement} */
const hint = (text) => make("p", { className: "muted" }, text);

/** @param {State} state @returns {void} */
export function showPanels(state) {
  showHits(state);
  showSections(state.sections);
  refresh("pattern", state.pattern, () => [
    checkbox("Test pattern", state.pattern, (on) => run("set", "pattern", on ? "on" : "off")),
  ]);
}

/** @param {State} state @returns {void} */
function showHits({ selected, hits, hitCount, searchButtons }) {
  byId("found").hidden = hitCount === 0;
  refresh("search-buttons", searchButtons, () => searchButtons.map(offerButton));
  const listed = hitCount > hits.length ? `; the first ${hits.length} are listed` : "";
  byId("hit-count").textContent = `${number(hitCount)} ${hitCount === 1 ? "hit" : "hits"}${listed}`;
  refresh("hits", hits, () => hits.map(hitButton));
  hits.forEach((hit, at) => byId("hits").children[at].setAttribute("aria-current", String(selected === hit.reference)));
}

/**
 * A section's element is kept while the section is away, so that it comes back folded as it was.
 * @type {Map<string, HTMLDetailsElement>}
 */
const folders = new Map();

/** @param {Section[]} sections @returns {void} */
function showSections(sections) {
  const wanted = sections.map(folderOf);
  const parent = byId("sections");
  // Those that stay are not moved, which would take the focus from them.
  for (const folder of folders.values()) if (!wanted.includes(folder)) folder.remove();
  wanted.forEach((folder, at) => folder.isConnected || parent.insertBefore(folder, parent.children[at] || null));
  for (const { title, controls } of sections) refresh(title.toLowerCase(), controls, () => controls.map(element));
}

/** @param {Section} section @returns {HTMLDetailsElement} */
function folderOf({ title, open }) {
  const folder =
    folders.get(title) ||
    make("details", { open }, make("summary", {}, title), make("div", { id: title.toLowerCase() }));
  folders.set(title, folder);
  return folder;
}

/** @param {WallNode[] | null} nodes @returns {void} */
export function showNodes(nodes) {
  byId("wall-panel").hidden = nodes === null;
  const rows = (nodes || []).map(({ name, state, host, frame_ms: times, detail }) => ({
    cells: [name, state, times ? `${times.p50.toFixed(1)} / ${times.p99.toFixed(1)} ms` : ""],
    title: [host, detail].filter(Boolean).join(": "),
    state,
  }));
  refresh("nodes", rows, () => [
    hint(`${rows.filter((node) => node.state === "up").length} of ${rows.length} up. Times: median / 99th.`),
    ...rows.flatMap(({ cells, title, state }) => [
      make("div", { className: `node ${state}`, title }, ...cells.map((text) => make("span", {}, text))),
      ...(state === "failed" || state === "fetching" ? [hint(title)] : []),
    ]),
  ]);
}

/** @param {State["hits"][number]} hit @param {number} at @returns {HTMLElement} */
function hitButton(hit, at) {
  const own = button(hit.title, () => run("select", hit.reference, "--reveal"));
  if (/^tree \d+$/.test(hit.place)) own.append(make("span", { className: "muted" }, ` in ${hit.place}`));
  // Tab passes the whole list in one step, and the arrows move in it.
  return Object.assign(own, {
    title: `in ${hit.place}`,
    tabIndex: at === 0 ? 0 : -1,
    ondblclick: () => run("focus", hit.reference),
  });
}
