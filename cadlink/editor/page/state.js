// All that the page knows. Whoever changes a part of it announces that, and whatever shows the part draws it again.

export const state = {
  folder: "",
  /** @type {Work | null} */
  work: null,
  /** The last text that could be drawn. The description and the frame are of this. */
  shown: "",
  /** @type {Description | null} */
  description: null,
  /** @type {{ words: string, line: number | null } | null} */
  fault: null,
  /** @type {Values} */
  values: {},
  /** @type {string[]} */
  flip: [],
  /** @type {unknown} The server's note of the pose before a run of changes to the sizes, which it tries to keep. */
  meant: null,
  /** @type {Frame | null} */
  frame: null,
  /** The camera's scale when the frame was asked for. */
  frameScale: 1,
  /** @type {Zone | null} */
  zone: null,
  /** @type {Named | null} */
  selected: null,
  tool: "select",
  show: new Set(["construction", "parts"]),
  /** The one that was last moved by its slider. */
  driver: "",
  plotted: "",
  isOffline: false,
};

/** @typedef {"work" | "opened" | "description" | "frame" | "camera" | "selected" | "tool" | "show" | "connection"} Topic */

const news = new EventTarget();

/** @param {Topic[]} topics @param {() => unknown} listener */
export function on(topics, listener) {
  for (const topic of topics) news.addEventListener(topic, listener);
}

/** @param {Topic} topic */
export function announce(topic) {
  news.dispatchEvent(new Event(topic));
}

/** @param {Named | null} thing */
export function select(thing) {
  state.selected = thing;
  announce("selected");
}

/** What the server needs to know of the mechanism on the screen. */
export function pose() {
  return { name: state.work?.name, text: state.shown, values: state.values, flip: state.flip };
}

export function hasUnsavedWork() {
  return state.work !== null && state.work.text !== state.work.saved;
}

export function activeDriver() {
  const names = Object.keys(state.description?.drivers ?? {});
  return names.includes(state.driver) ? state.driver : names[0];
}
