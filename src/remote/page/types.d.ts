// What the program sends. src/remote/message.rs and src/remote/hub.rs make it.

interface Details {
  reference: string;
  title: string;
  facts: [string, string][];
  attributes: [string, string][];
  path: string[];
}

interface Group {
  name: string;
  color: string;
  hidden: boolean;
  count: number;
}

type Control =
  | { kind: "choice"; label: string; options: [string, string[]][]; chosen: number }
  | { kind: "buttons"; options: [string, string[]][] }
  | { kind: "switch"; label: string; on: boolean; words: string[] }
  | { kind: "slider"; label: string; range: number[]; value: number; words: string[] }
  | { kind: "field"; label: string; hint: string; value: string; words: string[] };

interface State {
  controls: Control[];
  titles: string[];
  shown: number[];
  reference: number | null;
  order: string | null;
  pattern: boolean;
  layout: string;
  display: { theme: string } & Record<string, boolean | number | string>;
  compare: { on: boolean; threshold: number; column: string | null } & Record<string, unknown>;
  warning: string | null;
  groups: Group[];
  query: { text: string; kind: string; column: string | null } | null;
  hitCount: number;
  hits: { reference: string; title: string; place: string }[];
  fields: string[];
  colorBy: string | null;
  strips: string[];
  selected: Details | null;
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
  menu: { at: [number, number]; node: Details | null } | null;
  copied: string | null;
  notices: Notice[];
}
