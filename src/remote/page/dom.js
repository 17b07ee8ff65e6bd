// Building elements. Text only ever goes in as text nodes, so a name cannot become markup.

/** @typedef {{ value: string, text: string }} ListEntry */

/** The elements that can have the focus, and those that are folded or scrolled. */
const FOCUSABLE = "button, input, select, summary";
const FOLDED_OR_SCROLLED = "details, .list";

/**
 * @param {string} id Of an element that is known to be in the page.
 * @returns {HTMLElement}
 */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @param {string} label
 * @param {() => void} onclick
 * @returns {HTMLButtonElement}
 */
export function button(label, onclick) {
  return make("button", { onclick }, label);
}

/**
 * @param {string} text
 * @returns {HTMLElement}
 */
export function mutedParagraph(text) {
  return make("p", { className: "muted" }, text);
}

/**
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
export function wrappingRow(...children) {
  return make("div", { className: "row wrap" }, ...children);
}

/**
 * A row whose label stands in the column of labels.
 * @param {string} label
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
export function labelledRow(label, ...children) {
  return make("label", { className: "row" }, make("span", { className: "key" }, label), ...children);
}

/**
 * @param {string} label
 * @param {boolean} checked
 * @param {(checked: boolean) => void} onChange
 * @returns {HTMLElement}
 */
export function checkbox(label, checked, onChange) {
  const box = make("input", { type: "checkbox", checked });
  box.onchange = () => onChange(box.checked);
  return make("label", { className: "row" }, box, make("span", { className: "name" }, label));
}

/**
 * @param {ListEntry[]} entries
 * @param {string} chosenValue
 * @returns {HTMLOptionElement[]}
 */
export function optionElements(entries, chosenValue) {
  return entries.map(({ value, text }) => new Option(text, value, false, value === chosenValue));
}

/**
 * For each element that `rebuildIfChanged` has filled, the JSON of the data that it shows.
 * @type {WeakMap<HTMLElement, string>}
 */
const shownData = new WeakMap();

/**
 * Builds an element's children again if the data that they show has changed.
 * @param {string} id
 * @param {unknown} data All that the children depend on.
 * @param {() => (Node | string)[]} buildChildren
 * @returns {void}
 */
export function rebuildIfChanged(id, data, buildChildren) {
  const parent = byId(id);
  const json = JSON.stringify(data);
  if (shownData.get(parent) !== json) {
    shownData.set(parent, json);
    replaceChildrenInPlace(parent, buildChildren());
  }
}

/**
 * The focus, the folds and the scroll stay where they were. Old and new elements are paired by their order.
 * @param {HTMLElement} parent
 * @param {(Node | string)[]} children
 * @returns {void}
 */
function replaceChildrenInPlace(parent, children) {
  const focusedIndex = descendants(parent, FOCUSABLE).findIndex((element) => element === document.activeElement);
  const oldStates = descendants(parent, FOLDED_OR_SCROLLED).map((element) => ({
    isOpen: element.hasAttribute("open"),
    scrollTop: element.scrollTop,
  }));

  parent.replaceChildren(...children);

  for (const [index, element] of descendants(parent, FOLDED_OR_SCROLLED).entries()) {
    const oldState = oldStates[index];
    if (oldState) {
      element.toggleAttribute("open", oldState.isOpen);
      element.scrollTop = oldState.scrollTop;
    }
  }
  const successor = descendants(parent, FOCUSABLE)[focusedIndex];
  if (successor) {
    successor.focus({ preventScroll: true });
  }
}

/**
 * @param {HTMLElement} parent
 * @param {string} selector
 * @returns {HTMLElement[]}
 */
function descendants(parent, selector) {
  return Array.from(parent.querySelectorAll(selector));
}

/**
 * With commas between the thousands, as in the window, whatever the browser's language.
 * @param {number} count
 * @returns {string}
 */
export function formatCount(count) {
  return count.toLocaleString("en");
}
