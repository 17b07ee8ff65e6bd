// Building elements. Text only ever goes in as text nodes, so a name cannot become markup.

/** @param {string} id @returns {HTMLElement} */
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

/** @param {string} label @param {() => void} onclick @returns {HTMLButtonElement} */
export function button(label, onclick) {
  return make("button", { onclick }, label);
}

/** @param {...(Node | string)} children @returns {HTMLElement} */
export function row(...children) {
  return make("div", { className: "row wrap" }, ...children);
}

/** @param {string} label @param {unknown} checked @param {(on: boolean) => void} changed @returns {HTMLElement} */
export function checkbox(label, checked, changed) {
  /** @type {HTMLInputElement} */
  const box = make("input", { type: "checkbox", checked: Boolean(checked), onchange: () => changed(box.checked) });
  return make("label", { className: "row" }, box, make("span", { className: "name" }, label));
}

/**
 * @param {string} label
 * @param {string[][]} options Each a value and its text.
 * @param {string} chosen
 * @param {(value: string) => void} changed
 * @returns {HTMLElement}
 */
export function choice(label, options, chosen, changed) {
  /** @type {HTMLSelectElement} */
  const list = make("select", { onchange: () => changed(list.value) }, ...optionsOf(options, chosen));
  return make("label", { className: "row" }, make("span", { className: "key" }, label), list);
}

/** @param {string[][]} options @param {string} chosen @returns {HTMLOptionElement[]} */
export function optionsOf(options, chosen) {
  return options.map(([value, text]) => new Option(text, value, false, value === chosen));
}

/**
 * @param {string} label
 * @param {number[]} range The least, the most and the step.
 * @param {unknown} value
 * @param {(value: string) => void} changed
 * @returns {HTMLElement}
 */
export function slider(label, range, value, changed) {
  const [min, max, step] = range.map(String);
  /** @type {HTMLInputElement} */
  const input = make("input", {
    type: "range",
    min,
    max,
    step,
    value: String(value),
    onchange: () => changed(input.value),
  });
  return make("label", { className: "row" }, make("span", { className: "key" }, label), input, String(value));
}

/** @type {WeakMap<HTMLElement, string>} */
const built = new WeakMap();

/**
 * Builds an element's children again if what they show has changed. The focus and the scroll stay where they were.
 * @param {string} id @param {unknown} shows @param {() => (Node | string)[]} children @returns {void}
 */
export function refresh(id, shows, children) {
  const [element, key] = [byId(id), JSON.stringify(shows)];
  if (built.get(element) === key) return;
  built.set(element, key);
  /** @param {string} selector @returns {HTMLElement[]} */
  const all = (selector) => Array.from(element.querySelectorAll(selector));
  const controls = "button, input, select, summary";
  const focused = all(controls).findIndex((control) => control === document.activeElement);
  const kept = all("details, .list").map((part) => ({ open: part.hasAttribute("open"), top: part.scrollTop }));
  element.replaceChildren(...children());
  all("details, .list")
    .slice(0, kept.length)
    .forEach((part, at) => {
      part.toggleAttribute("open", kept[at].open);
      part.scrollTop = kept[at].top;
    });
  const again = all(controls)[focused];
  if (again) again.focus({ preventScroll: true });
}

/** @param {number} count @returns {string} */
export function number(count) {
  return count.toLocaleString("en");
}
