// The panels. They show the state, and change it only by commands.

import { run } from "./connection.js";
import { button, byId, checkbox, choice, make, number, refresh, row, slider } from "./dom.js";

/** @param {boolean} on @returns {string} */
const onOff = (on) => (on ? "on" : "off");
/** @param {string} text @returns {HTMLElement} */
const hint = (text) => make("p", { className: "muted" }, text);
/** @param {State} state @param {string} none @returns {string[][]} */
export const fields = (state, none) => [["", none], ...state.fields.map((name) => [name, name])];

/** @param {Details} node @param {number} most Attributes. @returns {HTMLElement[]} */
export function describe(node, most) {
  const facts = [...node.facts, ...node.attributes.slice(0, most)];
  return [
    make("p", { className: "title" }, node.title),
    make("dl", {}, ...facts.flatMap(([key, value]) => [make("dt", {}, key), make("dd", {}, value)])),
    make("p", { className: "path" }, node.path.join(" › ")),
  ];
}

/** @param {Details} node @returns {HTMLButtonElement[]} */
export function actions(node) {
  const commands = {
    Focus: "focus",
    Grow: "grow",
    Shrink: "shrink",
    Mark: "mark",
    Unmark: "unmark",
    "Reroot here": "reroot",
    "Leaf names": "names",
  };
  return Object.entries(commands).map(([label, command]) => button(label, () => run(command, node.reference)));
}

/** @param {State} state @returns {void} */
export function showPanels(state) {
  const { selected, hits, hitCount, groups, compare, display } = state;
  byId("found").hidden = hitCount === 0;
  byId("hit-count").textContent = `${number(hitCount)} ${hitCount === 1 ? "hit" : "hits"}${
    hitCount > hits.length ? `; the first ${hits.length} are listed` : ""
  }`;
  refresh("hits", hits, () => hits.map(hitButton));
  hits.forEach((hit, at) =>
    byId("hits").children[at].setAttribute(
      "aria-current",
      String(selected !== null && selected.reference === hit.reference)
    )
  );
  refresh("selection", selected, () =>
    selected ? [...describe(selected, Infinity), row(...actions(selected))] : [hint("Click or tap a branch or a name.")]
  );
  refresh("layout", state.controls, () => state.controls.map(control));
  byId("compare-panel").hidden = state.shown.length < 2 || !["tree", "tanglegram"].includes(state.layout);
  refresh("compare", [compare, state.shown, state.layout, state.warning, state.fields], () => comparing(state));
  refresh("marks", groups, () =>
    groups.length > 0 ? groups.map(group) : [hint("Mark a selection, or keep a search.")]
  );
  refresh("trees", [state.titles, state.shown, state.order], () => trees(state));
  refresh("colours", [state.fields, state.colorBy, state.strips], () => colours(state));
  refresh("pattern", state.pattern, () => [
    checkbox("Test pattern", state.pattern, (on) => run("set", "pattern", onOff(on))),
  ]);
  refresh("display", display, () => looks(state));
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

/** @param {Control} own @returns {HTMLElement} */
function control(own) {
  switch (own.kind) {
    case "choice": {
      const options = own.options.map(([name], at) => [String(at), name]);
      return choice(own.label, options, String(own.chosen), (at) => run(...own.options[Number(at)][1]));
    }
    case "buttons":
      return row(...own.options.map(([label, words]) => button(label, () => run(...words))));
    case "switch":
      return checkbox(own.label, own.on, (on) => run(...own.words, onOff(on)));
    case "slider":
      return slider(own.label, own.range, own.value, (value) => run(...own.words, value));
    default: {
      /** @type {HTMLInputElement} */
      const input = make("input", {
        type: "text",
        value: own.value,
        placeholder: own.hint,
        spellcheck: false,
        onchange: () => run(...own.words, input.value),
      });
      return make("label", { className: "row" }, make("span", { className: "key" }, own.label), input);
    }
  }
}

/** @param {Group} group @returns {HTMLElement} */
function group({ name, color, hidden, count }) {
  /** @param {...string} words @returns {void} */
  const change = (...words) => run("group", "--", name, ...words);
  const shown = make("input", {
    type: "checkbox",
    checked: !hidden,
    title: `Show ${name}`,
    onchange: () => change(hidden ? "show" : "hide"),
  });
  /** @type {HTMLInputElement} */
  const well = make("input", {
    type: "color",
    value: color,
    title: `Colour of ${name}`,
    onchange: () => change("color", well.value),
  });
  const title = [make("span", { className: "name" }, name), make("span", { className: "muted" }, number(count))];
  /** @returns {void} */
  const rename = () => change("rename", prompt("A new name", name) || name);
  return make(
    "details",
    { className: "group" },
    make("summary", { className: "row" }, shown, well, ...title),
    row(
      button("Grow all", () => run("grow", `--group=${name}`)),
      button("Next", () => run("next", "--", name)),
      button("Rename", rename),
      ...["Raise", "Lower", "Delete"].map((label) => button(label, () => change(label.toLowerCase())))
    )
  );
}

/** @param {State} state @returns {HTMLElement[]} */
function comparing(state) {
  const { compare, shown, reference } = state;
  const switched = checkbox("Compare the trees", compare.on, (on) => run("compare", onOff(on)));
  if (!compare.on) return [switched];
  const switches = {
    differences: "Differences",
    scores: "Coloured by score",
    unshared: "Unshared leaves",
    unrooted: "Unrooted: compare splits",
    "count-unshared": "Unshared leaves lower a score",
    link: "Linked navigation",
  };
  const against = [["all", "all pairs"], ...shown.map((tree) => [String(tree), `tree ${tree}`])];
  return [
    switched,
    make("p", { className: "error" }, state.warning || ""),
    row(
      button("Previous", () => run("previous", "differences")),
      button("Next difference", () => run("next", "differences")),
      button("Grow all", () => run("grow", "--group=differences")),
      button("Reroot and untangle", () => run("untangle", `--fixed=${reference}`, "--reroot"))
    ),
    choice("Against", against, compare["all-pairs"] ? "all" : String(reference), (tree) =>
      run("compare", ...(tree === "all" ? ["all-pairs"] : ["reference", tree]))
    ),
    choice("Match by", fields(state, "name"), compare.column || "", (column) =>
      run("match", ...(column ? [`--column=${column}`] : []))
    ),
    ...Object.entries(switches).map(([key, label]) =>
      checkbox(label, compare[key], (on) => run("compare", key, onOff(on)))
    ),
    slider("Score below", [0, 1, 0.01], compare.threshold, (score) => run("compare", "threshold", score)),
  ];
}

/** @param {State} state @returns {HTMLElement[]} */
function trees({ titles, shown, order }) {
  /** @param {string} title @param {number} at @returns {HTMLElement} */
  const tree = (title, at) =>
    checkbox(`${at + 1}  ${title}`, shown.includes(at + 1), (on) => {
      const numbers = on ? [...shown, at + 1] : shown.filter((other) => other !== at + 1);
      run("trees", (numbers.length > 0 ? numbers : shown).join(","));
    });
  const orders = [
    ["file", "as in the file"],
    ["name", "by name"],
    ["small-first", "small first"],
    ["large-first", "large first"],
    ["rank", "by rank"],
    ["selection", "marked first"],
  ];
  return [
    make("div", { className: "list" }, ...titles.map(tree)),
    choice("Order", orders, order || "file", (chosen) => run("sort", chosen)),
    row(
      button("Midpoint root", () => run("reroot", "--midpoint")),
      button("Root as in the file", () => run("reroot", "--original"))
    ),
  ];
}

/** @param {State} state @returns {HTMLElement[]} */
function colours(state) {
  return [
    choice("Branches", fields(state, "plain"), state.colorBy || "", (column) =>
      run("color", ...(column ? ["--", column] : []))
    ),
    choice("Add a strip", fields(state, ""), "", (column) => run("strip", "--", column)),
    ...state.strips.map((column) => checkbox(column, true, () => run("strip", "--remove", "--", column))),
  ];
}

/** @param {State} state @returns {HTMLElement[]} */
function looks({ display }) {
  const switches = { lengths: "Branch lengths", support: "Support values", abbreviate: "Abbreviate genera" };
  /** @param {string} label @param {string} key @param {number[]} range @returns {HTMLElement} */
  const amount = (label, key, range) => slider(label, range, display[key], (value) => run("set", key, value));
  return [
    ...Object.entries(switches).map(([key, label]) =>
      checkbox(label, display[key], (on) => run("set", key, onOff(on)))
    ),
    checkbox("Dark theme", display.theme === "dark", (on) => run("set", "theme", on ? "dark" : "light")),
    amount("Label density", "label-density", [0, 1, 0.05]),
    amount("Label size", "label-size", [6, 48, 1]),
    amount("Line width", "line-width", [0.5, 8, 0.5]),
  ];
}
