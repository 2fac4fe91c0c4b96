// The file that is being edited: its changes, their history, and the copy that outlives a reload.

import { fit, needsFitting } from "./camera.js";
import { clearToasts, report, toast } from "./dialogs.js";
import { redraw, settled } from "./frames.js";
import { ask } from "./server.js";
import { announce, hasUnsavedWork, pose, select, state } from "./state.js";

const MOST_UNDONE = 300;
const PAUSE_IN_TYPING = 1200;

/** @type {{ past: Version[], future: Version[] }} */
export const history = { past: [], future: [] };
let lastTyped = 0;
/** @type {Promise<unknown>} */
let queue = Promise.resolve();
let storageKey = "";

/** Changes happen in the order in which they were made, however quickly. @param {() => unknown} change */
export function inTurn(change) {
  queue = queue.then(settled).then(change).catch(report);
  return queue;
}

/** @returns {Version} */
export function version() {
  return { text: state.work?.text ?? "", values: state.values, flip: state.flip };
}

/** The tab's copy is for a reload. The browser's is for unsaved work, after the tab was closed. */
export function remember() {
  const copy = JSON.stringify({ ...version(), work: state.work, shown: state.shown, address: location.pathname });
  try {
    sessionStorage.setItem(storageKey, copy);
    if (hasUnsavedWork()) localStorage.setItem(storageKey, copy);
    else if (JSON.parse(localStorage.getItem(storageKey) ?? "null")?.work.name === state.work?.name) {
      localStorage.removeItem(storageKey);
    }
  } catch {
    toast("This browser keeps no copy of your work. Save before you reload.", "error");
  }
}

/** @param {string} key Names the folder, and the file with which the editor was started. */
export function recall(key) {
  storageKey = `cadlink ${key}`;
  try {
    const copy = JSON.parse(sessionStorage.getItem(storageKey) ?? localStorage.getItem(storageKey) ?? "null");
    const isOfUse = copy?.work && (copy.work.text !== copy.work.saved || copy.address === location.pathname);
    return isOfUse ? /** @type {Version & { work: Work, shown: string }} */ (copy) : null;
  } catch {
    return null;
  }
}

/** A text with a fault leaves the last good drawing, unless it is only unfinished or there is none. */
async function describe(text = state.work?.text ?? "", isDrawn = false) {
  /** @type {Description} */
  const found = await ask("describe", { ...pose(), text });
  const isUnfinished = found.next_step !== null && (found.things.length > 0 || !found.line);
  state.fault = found.fault && !isUnfinished ? { words: found.fault, line: found.line } : null;
  if (!state.fault || isDrawn || !state.description) {
    Object.assign(state, { shown: text, description: found, values: found.values, flip: found.flip });
    const { kind, name } = state.selected ?? {};
    if (!found.things.some((each) => each.kind === kind && each.name === name)) state.selected = null;
  }
  announce("description");
  remember();
}

/** @param {Version} next @param {boolean} isDrawn */
async function show(next, isDrawn) {
  if (!state.work) return;
  state.work.text = next.text;
  announce("work");
  Object.assign(state, { values: next.values, flip: next.flip });
  await describe(next.text, isDrawn);
  await redraw();
}

/** @param {Version} before */
function record(before) {
  history.past = [...history.past.slice(-MOST_UNDONE), before];
  history.future = [];
}

/** @param {Work} work @param {Partial<Version> & { shown?: string }} where */
export function open(work, { values = {}, flip = [], shown = work.text } = {}) {
  return inTurn(async () => {
    Object.assign(history, { past: [], future: [] });
    Object.assign(state, { work, values, flip, description: null, frame: null, selected: null, tool: "select" });
    state.meant = null;
    clearToasts();
    announce("opened");
    announce("work");
    if (shown !== work.text) await describe(shown);
    await describe();
    fit();
    await redraw();
    fit();
    for (const note of work.notes?.splice(0) ?? []) toast(note);
  });
}

/**
 * Call it in turn. A gesture's later steps replace its first, and `from` is the version before that.
 * @param {object} change @param {Version} [from]
 */
export async function edit(change, from) {
  const before = from ?? version();
  if (state.fault && state.shown !== state.work?.text) {
    throw new Error("The text has a fault, so the drawing is out of date. Mend the text, or undo.");
  }
  /** @type {Edited} */
  const after = await ask("edit", {
    ...pose(),
    ...before,
    meant: state.meant,
    edit: { ...change, rough: state.work?.rough },
  });
  if (history.past.at(-1) !== before) record(before);
  lastTyped = 0;
  clearToasts();
  if (after.note) toast(after.note);
  state.meant = after.meant;
  await show(after, true);
  if (after.selected) select({ kind: after.selected[0], name: after.selected[1] });
}

/** Once a size has been typed, even one that was right already, the scale is meant. @param {string[]} key */
export function noteTyped(key) {
  if (state.work && ["lengths", "distance", "points"].includes(key[0])) state.work.rough = false;
}

/** @param {string[]} key @param {string} text */
export async function typeSize(key, text) {
  await edit({ key, text });
  noteTyped(key);
  if (needsFitting() || (key[0] === "units" && !state.frame?.points.length)) fit();
}

/** It is kept at once, and drawn when the typing lets up. @param {string} text */
export function typeText(text, startsAnew = Date.now() - lastTyped > PAUSE_IN_TYPING) {
  if (!state.work) return;
  if (startsAnew) record(version());
  [lastTyped, state.meant] = [Date.now(), null];
  Object.assign(state.work, { text, rough: false });
  announce("work");
  remember();
  const isLatest = () => state.work?.text === text;
  setTimeout(() => {
    inTurn(async () => {
      if (!isLatest()) return;
      await describe();
      await redraw();
      if (isLatest() && !state.fault && needsFitting()) fit();
    });
  }, 120);
}

/** @param {"past" | "future"} from */
function travel(from) {
  return inTurn(async () => {
    const next = history[from].pop();
    if (!next) return;
    history[from === "past" ? "future" : "past"].push(version());
    [lastTyped, state.meant] = [0, null];
    await show(next, false);
    if (needsFitting()) fit();
  });
}

export const undo = () => travel("past");
export const redo = () => travel("future");

export function deleteSelected() {
  return inTurn(() => state.selected && edit({ delete: state.selected.name, kind: state.selected.kind }));
}
