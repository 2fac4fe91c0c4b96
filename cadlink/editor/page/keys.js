// The keyboard.

import { camera, fit, gridStep, pan, zoom } from "./camera.js";
import { byId } from "./dom.js";
import { togglePlaying } from "./drivers.js";
import { save } from "./files.js";
import { cursor, drawOverlay } from "./overlay.js";
import { onGrid } from "./picking.js";
import { commitTypedAhead, typeFirstSize } from "./sizes.js";
import { select, state } from "./state.js";
import { addSpot, spots, TOOLS, useTool } from "./tools.js";
import { deleteSelected, edit, inTurn, redo, undo } from "./work.js";

export const ZOOM_STEP = 1.3;
const PAN_STEP = 40;

/** With a drawing tool the arrows move a cursor, so that one can draw without a mouse. @param {Place} way */
function arrow([right, up]) {
  if (state.tool === "select") return pan(-right * PAN_STEP, up * PAN_STEP);
  const [x, y] = onGrid(cursor.place ?? camera.centre);
  cursor.place = [x + right * gridStep(), y + up * gridStep()];
  drawOverlay();
}

function selectNext() {
  const things = state.description?.things.filter((each) => each.name) ?? [];
  const index = things.findIndex((each) => each.name === state.selected?.name && each.kind === state.selected.kind);
  select(things[index + 1] ?? null);
  cursor.place = state.frame?.points.find((each) => each.name === state.selected?.name)?.place ?? cursor.place;
  drawOverlay();
}

function flipSelected() {
  const other = state.frame?.others.find((each) => each.flip === state.selected?.name) ?? state.frame?.others[0];
  if (other) inTurn(() => edit({ flip: other.flip }));
}

function stepBack() {
  if (state.tool === "select") select(null);
  else useTool(spots.length ? state.tool : "select");
}

/** @type {Record<string, () => unknown>} */
const PLAIN = {
  ...Object.fromEntries(Object.entries(TOOLS).map(([name, tool]) => [tool.key, () => useTool(name)])),
  escape: stepBack,
  delete: deleteSelected,
  backspace: deleteSelected,
  " ": togglePlaying,
  f: fit,
  n: selectNext,
  x: flipSelected,
  "+": () => zoom(ZOOM_STEP),
  "=": () => zoom(ZOOM_STEP),
  "-": () => zoom(1 / ZOOM_STEP),
  arrowleft: () => arrow([-1, 0]),
  arrowright: () => arrow([1, 0]),
  arrowup: () => arrow([0, 1]),
  arrowdown: () => arrow([0, -1]),
  enter: () => commitTypedAhead() || (state.tool !== "select" && cursor.place && addSpot(cursor.place)),
};

/** @param {KeyboardEvent} event @returns {(() => unknown) | undefined} */
function actionFor(event) {
  const { target, shiftKey } = event;
  const key = event.key.toLowerCase();
  const isField = target instanceof HTMLInputElement && target.type === "text";
  if (event.ctrlKey || event.metaKey) {
    if (key === "s") return () => save(shiftKey);
    // A half-typed size has its own undo.
    if (isField && target.value !== target.defaultValue) return undefined;
    return key === "y" || (key === "z" && shiftKey) ? redo : key === "z" ? undo : undefined;
  }
  if (event.altKey || isField || target instanceof HTMLTextAreaElement || target instanceof HTMLSelectElement) return;
  const isControl = target instanceof HTMLButtonElement || target instanceof HTMLInputElement;
  if (isControl && /^( |enter|arrow.*)$/.test(key)) return undefined;
  return /^[\d.]$/.test(key) ? () => typeFirstSize(key) : PLAIN[key];
}

export function setUpKeys() {
  addEventListener("keydown", (event) => {
    if (byId("editor").hidden || document.querySelector("dialog[open]")) return;
    const action = actionFor(event);
    if (!action) return;
    event.preventDefault();
    action();
  });
}
