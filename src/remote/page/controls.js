// An element for each kind of control. What the panels hold is described by the program, for the window too.

import { runCommand } from "./connection.js";
import {
  button,
  checkbox,
  formatCount,
  labelledRow,
  make,
  mutedParagraph,
  optionElements,
  wrappingRow,
} from "./dom.js";

/** In a list of the trees that are shown, the others are numbered from 1. */
const CONSENSUS_NUMBER = 0;
/** The value of a list's entry that tells the present choice and is not one of the offers. */
const NO_OFFER = "";

/**
 * A node's title, its facts and attributes, and the clades that it lies in.
 * @param {Details} details
 * @param {number} maxAttributes
 * @returns {HTMLElement[]}
 */
export function detailElements(details, maxAttributes) {
  const rows = [...details.facts, ...details.attributes.slice(0, maxAttributes)];
  const cells = rows.flatMap(([key, value]) => [make("dt", {}, key), make("dd", {}, value)]);
  return [
    make("p", { className: "title" }, details.title),
    make("dl", {}, ...cells),
    make("p", { className: "path" }, details.path.join(" › ")),
  ];
}

/**
 * @param {Offer} offer
 * @returns {HTMLButtonElement}
 */
export function offerButton(offer) {
  const element = button(offer.label, () => runCommand(...offer.action));
  element.title = offer.hint;
  return element;
}

/**
 * @param {Control} control
 * @returns {HTMLElement}
 */
export function controlElement(control) {
  switch (control.kind) {
    case "choice":
      return dropDownList(control);
    case "buttons":
      return wrappingRow(...control.offers.map(offerButton));
    case "list":
      return entryList(control);
    case "switch":
      return checkbox(control.label, control.toggle.on, (checked) => setToggle(control.toggle, checked));
    case "slider":
      return slider(control);
    case "field":
      return textField(control);
    case "note":
      return make("p", { className: control.tone }, control.text);
    case "progress":
      return mutedParagraph(`${control.label}… ${control.percent}%`);
    case "trees":
      return treeList(control);
    case "group":
      return markGroup(control);
    case "node":
      return make("div", {}, ...detailElements(control.details, Infinity));
  }
}

/**
 * It goes by the box and not by `toggle.on`, since a box may be clicked twice before the page hears back.
 * @param {Toggle} toggle
 * @param {boolean} checked
 * @returns {void}
 */
function setToggle(toggle, checked) {
  const words = checked ? toggle.tick : toggle.untick;
  runCommand(...words);
}

/**
 * @param {Control & { kind: "choice" }} control
 * @returns {HTMLElement}
 */
function dropDownList({ label, offers, chosen, current }) {
  const entries = offers.map((offer, index) => ({ value: String(index), text: offer.label }));
  if (chosen === null) {
    entries.unshift({ value: NO_OFFER, text: current });
  }
  const chosenValue = chosen === null ? NO_OFFER : String(chosen);
  const list = make("select", {}, ...optionElements(entries, chosenValue));
  list.onchange = () => {
    if (list.value !== NO_OFFER) {
      runCommand(...offers[Number(list.value)].action);
    }
  };
  return labelledRow(label, list);
}

/**
 * A box that scrolls, and that starts at the chosen entry.
 * @param {Control & { kind: "list" }} control
 * @returns {HTMLElement}
 */
function entryList({ entries, chosen }) {
  const buttons = entries.map(({ title, detail, words }) => {
    const element = button(title, () => runCommand(...words));
    element.append(make("small", {}, detail));
    return element;
  });
  const list = make("div", { className: "entries" }, ...buttons);
  if (chosen !== null) {
    const entry = buttons[chosen];
    entry.setAttribute("aria-current", "true");
    // It has no size until it is in the document.
    queueMicrotask(() => {
      list.scrollTop = entry.offsetTop - (list.clientHeight - entry.offsetHeight) / 2;
    });
  }
  return list;
}

/**
 * @param {Control & { kind: "slider" }} control
 * @returns {HTMLElement}
 */
function slider({ label, range, step, value, words }) {
  // The value comes last, since it is clamped to the range and the step that are set by then.
  const input = make("input", {
    type: "range",
    min: String(range.start),
    max: String(range.end),
    step: String(step),
    value: String(value),
  });
  input.onchange = () => runCommand(...words, input.value);
  return labelledRow(label, input, String(value));
}

/**
 * @param {Control & { kind: "field" }} control
 * @returns {HTMLElement}
 */
function textField({ label, hint, value, words }) {
  const input = make("input", { type: "text", value, placeholder: hint, spellcheck: false });
  input.onchange = () => runCommand(...words, input.value);
  return labelledRow(label, input);
}

/**
 * @param {Control & { kind: "trees" }} control
 * @returns {HTMLElement}
 */
function treeList({ titles, shown }) {
  const boxes = titles.map((title, index) => {
    const number = index + 1;
    return checkbox(`${number}  ${title}`, shown.includes(number), (checked) => setTreeShown(number, checked, shown));
  });
  return make("div", { className: "list" }, ...boxes);
}

/**
 * The last tree that is shown stays.
 * @param {number} number
 * @param {boolean} isShown
 * @param {number[]} shownNumbers As they were before the click.
 * @returns {void}
 */
function setTreeShown(number, isShown, shownNumbers) {
  const wanted = isShown ? [...shownNumbers, number] : shownNumbers.filter((other) => other !== number);
  const numbers = wanted.length > 0 ? wanted : shownNumbers;
  const names = numbers.map((tree) => (tree === CONSENSUS_NUMBER ? "consensus" : tree));
  runCommand("trees", names.join(","));
}

/**
 * A row for a group of marks, which unfolds to its buttons.
 * @param {Control & { kind: "group" }} control
 * @returns {HTMLElement}
 */
function markGroup({ name, color, count, toggle, recolor, rename, offers }) {
  const showBox = make("input", { type: "checkbox", checked: toggle.on, title: `Show ${name}` });
  showBox.onchange = () => setToggle(toggle, showBox.checked);
  const colorInput = make("input", { type: "color", value: color, title: `Colour of ${name}` });
  colorInput.onchange = () => runCommand(...recolor, colorInput.value);
  const nameLabel = make("span", { className: "name" }, name);
  const countLabel = make("span", { className: "muted" }, formatCount(count));
  const summary = make("summary", { className: "row" }, showBox, colorInput, nameLabel, countLabel);

  const renameButton = button("Rename", () => {
    const newName = prompt("A new name", name) || name;
    runCommand(...rename, newName);
  });
  return make("details", { className: "group" }, summary, wrappingRow(renameButton, ...offers.map(offerButton)));
}
