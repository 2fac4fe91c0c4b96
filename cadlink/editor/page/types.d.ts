// What the server sends, and what the page keeps.

type Place = [number, number];
type Values = Record<string, number>;

interface Opened {
  name: string;
  text: string;
  /** Of the file on disk as it was last seen. Null if it has not been saved. */
  stamp: string | null;
  notes?: string[];
}

interface Work extends Opened {
  /** The text as it was opened or last saved. */
  saved: string;
  /** Whether it was drawn on a blank page, and no size has been typed yet. */
  rough: boolean;
}

interface Start {
  folder: string;
  first: Opened | null;
  templates: Record<string, string>;
  files: string[];
}

interface Field {
  label: string;
  value: string;
  unit: string;
  key: string[];
}

interface Named {
  kind: string;
  name: string;
}

interface Thing extends Named {
  word: string;
  fields: Field[];
}

interface Driver {
  unit: string;
  low: number;
  high: number;
  comes_round: boolean;
}

interface Description {
  fault: string | null;
  line: number | null;
  values: Values;
  flip: string[];
  things: Thing[];
  title: string;
  units: string;
  plottable: string[];
  drivers: Record<string, Driver>;
  inputs: string[];
  mobility: number | null;
  category: string | null;
  remarks: string[];
  next_step: string | null;
  bounds: [number, number, number, number] | null;
}

interface Shape {
  layer: string;
  filled: boolean;
  path: string;
}

interface Label {
  layer: string;
  x: number;
  y: number;
  turn: number;
  large: boolean;
  /** Each piece, with whether it is a subscript. */
  runs: [string, boolean][];
}

interface Chart {
  x: string;
  unit: string;
  across: [number, string][];
  up: [number, string][];
  lines: Place[][];
  cursor: Place | null;
}

interface Frame {
  shapes: Shape[];
  texts: Label[];
  points: { name: string; place: Place; fixed: boolean }[];
  handles: (Named & { places: Place[] })[];
  others: { flip: string; place: Place; closes: boolean }[];
  answers: [string, string][];
  notes: string[];
  traced: string[];
  chart: Chart | null;
  values: Values;
  stop: string | null;
}

interface Zone {
  lines: Place[][];
  filled: boolean;
  notes: string[];
}

/** Where the user clicked, and on what. */
interface Spot {
  place: Place;
  point?: string;
  link?: string;
  joint?: string;
}

interface Version {
  text: string;
  values: Values;
  flip: string[];
}

interface Edited extends Version {
  selected: [string, string] | null;
  note: string | null;
  meant: unknown;
}

interface Download {
  name: string;
  data: string;
}

interface Checked {
  passed: boolean;
  summary: string[];
  findings: { kind: string; name: string; error: number | null; passed: boolean; cause: string | null }[];
  command: string;
  copy: Download;
}
