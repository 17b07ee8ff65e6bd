// What the program sends. src/remote/message.rs and src/remote/hub.rs make it.

interface Details {
  reference: string;
  title: string;
  facts: [string, string][];
  attributes: [string, string][];
  path: string[];
}

/** A command, or the start of one. */
type Words = string[];

interface Offer {
  label: string;
  hint: string;
  action: Words;
}

interface Toggle {
  on: boolean;
  tick: Words;
  untick: Words;
}

/** As in src/view/control.rs. */
type Control =
  | { kind: "choice"; label: string; offers: Offer[]; chosen: number | null; current: string }
  | { kind: "buttons"; offers: Offer[] }
  | { kind: "switch"; label: string; toggle: Toggle }
  | { kind: "slider"; label: string; range: { start: number; end: number }; step: number; value: number; words: Words }
  | { kind: "field"; label: string; hint: string; value: string; words: Words }
  | { kind: "note"; text: string; tone: "muted" | "error" }
  | { kind: "progress"; label: string; percent: number }
  | { kind: "trees"; titles: string[]; shown: number[] }
  | {
      kind: "group";
      name: string;
      color: string;
      count: number;
      toggle: Toggle;
      recolor: Words;
      rename: Words;
      offers: Offer[];
    }
  | { kind: "node"; details: Details };

interface Section {
  title: string;
  open: boolean;
  controls: Control[];
}

interface Menu {
  at: [number, number];
  title: string;
  offers: Offer[];
}

interface State {
  /** Null while the files are being opened. */
  title: string | null;
  theme: string;
  pattern: boolean;
  sections: Section[];
  searchButtons: Offer[];
  query: { text: string; kind: string; column: string | null } | null;
  hitCount: number;
  hits: { reference: string; title: string; place: string }[];
  fields: string[];
  /** The reference of the selected node. */
  selected: string | null;
  canUndo: boolean;
  canRedo: boolean;
  work: { phase: string; percent: number | null } | null;
}

interface Notice {
  origin: "anywhere" | "search";
  level: "note" | "warning" | "error";
  text: string;
}

interface WallNode {
  name: string;
  state: string;
  host: string | null;
  frame_ms: { p50: number; p99: number } | null;
  detail: string;
}

interface Update {
  /** Null unless it is a wall. */
  nodes: WallNode[] | null;
  /** Null if it has not changed. */
  state: State | null;
  pointed: { details: Details | null; cursor: string | { resize: [boolean, boolean] } };
  menu: Menu | null;
  copied: string | null;
  notices: Notice[];
}
