// The types that the page's scripts share. All but Point are what the program sends: src/remote/message.rs and
// src/remote/hub/page.rs make them.

/** A position on the picture, in CSS pixels from its top left corner. */
interface Point {
  x: number;
  y: number;
}

/** The description of one node. */
interface Details {
  /** What a command calls the node. */
  reference: string;
  title: string;
  facts: [string, string][];
  attributes: [string, string][];
  /** The named clades from the root down. */
  path: string[];
}

/** A command, or the start of one. */
type Words = string[];

/** A button, or an entry of a list or a menu. */
interface Offer {
  label: string;
  hint: string;
  action: Words;
}

/** A checkbox, with the command for each way that it can be turned. */
interface Toggle {
  on: boolean;
  tick: Words;
  untick: Words;
}

/** As in src/view/control.rs. */
type Control =
  | { kind: "choice"; label: string; offers: Offer[]; chosen: number | null; current: string }
  | { kind: "buttons"; offers: Offer[] }
  | { kind: "list"; entries: { title: string; detail: string; words: Words }[]; chosen: number | null }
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
  /** Whether it is unfolded at first. */
  open: boolean;
  controls: Control[];
}

interface Menu {
  /** In the picture's own pixels. */
  at: [number, number];
  title: string;
  offers: Offer[];
}

/** A node that the search has found. */
interface Hit {
  reference: string;
  title: string;
  place: string;
}

/** What the panels show. */
interface State {
  /** Null while the files are being opened. */
  title: string | null;
  theme: string;
  /** Whether a wall shows its test pattern. */
  pattern: boolean;
  sections: Section[];
  searchButtons: Offer[];
  query: { text: string; kind: string; column: string | null } | null;
  hitCount: number;
  /** The first of them. */
  hits: Hit[];
  /** The columns and attributes that can be searched. */
  fields: string[];
  /** The reference of the selected node. */
  selected: string | null;
  canUndo: boolean;
  canRedo: boolean;
  /** Null unless long work is under way. */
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

/** "plain" or a CSS cursor, or whether a drag would resize a box along x and along y. */
type Cursor = string | { resize: [boolean, boolean] };

/** A rectangle in which the tooltip may stand, in the picture's own pixels. */
interface Space {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

interface Update {
  /** Null unless it is a wall. */
  nodes: WallNode[] | null;
  /** Null if it has not changed. */
  state: State | null;
  pointed: { details: Details | null; spaces: Space[]; cursor: Cursor };
  menu: Menu | null;
  /** Names that a command has copied. The page offers them as a file. */
  copied: string | null;
  notices: Notice[];
}
