// The side panel below the search: the program's sections, and a wall's nodes. They show the state, and change it only
// by commands.

import { runCommand } from "./connection.js";
import { controlElement } from "./controls.js";
import { byId, checkbox, make, mutedParagraph, rebuildIfChanged } from "./dom.js";

/**
 * What is shown of one of a wall's nodes.
 * @typedef {{ name: string, state: string, frameTimes: string, explanation: string }} NodeRow
 */

/**
 * The sections' elements, by title. One is kept while its section is away, so that it comes back folded as it was.
 * @type {Map<string, HTMLDetailsElement>}
 */
const sectionElements = new Map();

/**
 * @param {boolean} isFolded
 * @returns {void}
 */
export function setPanelsFolded(isFolded) {
  byId("panels").hidden = isFolded;
  byId("fold").setAttribute("aria-expanded", String(!isFolded));
}

/** @returns {void} */
export function togglePanels() {
  setPanelsFolded(!byId("panels").hidden);
}

/**
 * @param {Section[]} sections
 * @returns {void}
 */
export function showSections(sections) {
  const wanted = sections.map(sectionElement);
  for (const element of sectionElements.values()) {
    if (!wanted.includes(element)) {
      element.remove();
    }
  }
  // Those that stay are not moved, which would take the focus from them.
  const parent = byId("sections");
  for (const [index, element] of wanted.entries()) {
    if (!element.isConnected) {
      parent.insertBefore(element, parent.children[index] || null);
    }
  }
  for (const section of sections) {
    rebuildIfChanged(bodyId(section), section.controls, () => section.controls.map(controlElement));
  }
}

/**
 * @param {Section} section
 * @returns {string} The id of the element that holds its controls.
 */
function bodyId(section) {
  return section.title.toLowerCase();
}

/**
 * @param {Section} section
 * @returns {HTMLDetailsElement}
 */
function sectionElement(section) {
  let element = sectionElements.get(section.title);
  if (!element) {
    const heading = make("summary", {}, section.title);
    const body = make("div", { id: bodyId(section) });
    element = make("details", { open: section.open }, heading, body);
    sectionElements.set(section.title, element);
  }
  return element;
}

/**
 * @param {boolean} isOn Whether a wall shows its test pattern.
 * @returns {void}
 */
export function showPatternSwitch(isOn) {
  rebuildIfChanged("pattern", isOn, () => [
    checkbox("Test pattern", isOn, (checked) => runCommand("set", "pattern", checked ? "on" : "off")),
  ]);
}

/**
 * @param {WallNode[] | null} nodes Null unless it is a wall.
 * @returns {void}
 */
export function showWallNodes(nodes) {
  byId("wall-panel").hidden = nodes === null;
  const rows = (nodes || []).map(nodeRow);
  rebuildIfChanged("nodes", rows, () => {
    const upCount = rows.filter((row) => row.state === "up").length;
    const summary = mutedParagraph(`${upCount} of ${rows.length} up. Times: median / 99th.`);
    return [summary, ...rows.flatMap(nodeElements)];
  });
}

/**
 * @param {WallNode} node
 * @returns {NodeRow}
 */
function nodeRow({ name, state, host, frame_ms: times, detail }) {
  return {
    name,
    state,
    frameTimes: times ? `${times.p50.toFixed(1)} / ${times.p99.toFixed(1)} ms` : "",
    explanation: [host, detail].filter(Boolean).join(": "),
  };
}

/**
 * @param {NodeRow} row
 * @returns {HTMLElement[]}
 */
function nodeElements({ name, state, frameTimes, explanation }) {
  const cells = [name, state, frameTimes].map((text) => make("span", {}, text));
  const line = make("div", { className: `node ${state}`, title: explanation }, ...cells);
  if (state === "failed" || state === "fetching") {
    return [line, mutedParagraph(explanation)];
  }
  return [line];
}
