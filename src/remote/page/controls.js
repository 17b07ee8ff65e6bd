// An element for each kind of control. What the panels hold is described by the program, for the window too.

import { run } from "./connection.js";
import { button, checkbox, choice, make, number, row, slider } from "./dom.js";

/** @param {Details} node @param {number} most Attributes. @returns {HTMLElement[]} */
export function describe(node, most) {
  const facts = [...node.facts, ...node.attributes.slice(0, most)];
  return [
    make("p", { className: "title" }, node.title),
    make("dl", {}, ...facts.flatMap(([key, value]) => [make("dt", {}, key), make("dd", {}, value)])),
    make("p", { className: "path" }, node.path.join(" › ")),
  ];
}

/** @param {Offer} offer @returns {HTMLButtonElement} */
export function offerButton(offer) {
  const element = button(offer.label, () => run(...offer.action));
  element.title = offer.hint;
  return element;
}

/** @param {Toggle} toggle @param {boolean} on @returns {void} */
function turn(toggle, on) {
  run(...(on ? toggle.tick : toggle.untick));
}

/** @param {Control} control @returns {HTMLElement} */
export function element(control) {
  switch (control.kind) {
    case "choice":
      return list(control);
    case "buttons":
      return row(...control.offers.map(offerButton));
    case "switch":
      return checkbox(control.label, control.toggle.on, (on) => turn(control.toggle, on));
    case "slider": {
      const range = [control.range.start, control.range.end, control.step];
      return slider(control.label, range, control.value, (value) => run(...control.words, value));
    }
    case "field":
      return field(control);
    case "note":
      return make("p", { className: control.tone }, control.text);
    case "progress":
      return make("p", { className: "muted" }, `${control.label}… ${control.percent}%`);
    case "trees":
      return treeBoxes(control);
    case "group":
      return group(control);
    case "node":
      return make("div", {}, ...describe(control.details, Infinity));
  }
}

/** @param {Control & { kind: "choice" }} control @returns {HTMLElement} */
function list({ label, offers, chosen, current }) {
  const options = offers.map((offer, at) => [String(at), offer.label]);
  if (chosen === null) options.unshift(["", current]);
  return choice(label, options, chosen === null ? "" : String(chosen), (at) => {
    if (at !== "") run(...offers[Number(at)].action);
  });
}

/** @param {Control & { kind: "field" }} control @returns {HTMLElement} */
function field({ label, hint, value, words }) {
  const input = make("input", { type: "text", value, placeholder: hint, spellcheck: false });
  input.onchange = () => run(...words, input.value);
  return make("label", { className: "row" }, make("span", { className: "key" }, label), input);
}

/** @param {Control & { kind: "trees" }} control @returns {HTMLElement} */
function treeBoxes({ titles, shown }) {
  const boxes = titles.map((title, at) => {
    const tree = at + 1;
    return checkbox(`${tree}  ${title}`, shown.includes(tree), (on) => {
      const wanted = on ? [...shown, tree] : shown.filter((other) => other !== tree);
      const names = (wanted.length > 0 ? wanted : shown).map((own) => (own === 0 ? "consensus" : own));
      run("trees", names.join(","));
    });
  });
  return make("div", { className: "list" }, ...boxes);
}

/** @param {Control & { kind: "group" }} control @returns {HTMLElement} */
function group({ name, color, count, toggle, recolor, rename, offers }) {
  const box = make("input", { type: "checkbox", checked: toggle.on, title: `Show ${name}` });
  box.onchange = () => turn(toggle, box.checked);
  const well = make("input", { type: "color", value: color, title: `Colour of ${name}` });
  well.onchange = () => run(...recolor, well.value);
  const title = [make("span", { className: "name" }, name), make("span", { className: "muted" }, number(count))];
  const renaming = button("Rename", () => run(...rename, prompt("A new name", name) || name));
  return make(
    "details",
    { className: "group" },
    make("summary", { className: "row" }, box, well, ...title),
    row(renaming, ...offers.map(offerButton))
  );
}
