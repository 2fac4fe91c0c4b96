// What the mouse, a pen or a finger does on the drawing.

import { pan, toPlace, toScreen, zoom } from "./camera.js";
import { byId } from "./dom.js";
import { stopPlaying } from "./drivers.js";
import { redraw } from "./frames.js";
import { cursor, drawOverlay } from "./overlay.js";
import { apart, handleAt, nearest, onGrid } from "./picking.js";
import { select, state } from "./state.js";
import { addSpot, spots, TOOLS } from "./tools.js";
import { edit, inTurn, remember, version } from "./work.js";

const LEAST_DRAG = 4;
const LEAST_DRAWN = 16;

/** @typedef {{ move?: (place: Place, event: PointerEvent) => unknown, end?: (place: Place) => unknown }} Gesture */

/** @type {Gesture | null} */
let gesture = null;
/** @type {Place | null} Where it started, until it has moved far enough to be a drag. */
let pressed = null;

/** @param {MouseEvent} event @returns {Place} */
function pixelOf(event) {
  const box = byId("canvas").getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

/** @param {Place} grip @returns {Gesture} */
function panning(grip) {
  return {
    move(_, event) {
      const [from, to] = [toScreen(grip), pixelOf(event)];
      pan(to[0] - from[0], to[1] - from[1]);
    },
  };
}

/** Move the mechanism. @param {Frame["points"][0]} point @param {Place} grip @returns {Gesture} */
function pulling(point, grip) {
  const [right, up] = [point.place[0] - grip[0], point.place[1] - grip[1]];
  return { move: ([x, y]) => redraw({ drag: point.name, to: [x + right, y + up] }), end: () => inTurn(remember) };
}

/** Change the file. @param {string} point @returns {Gesture} */
function reshaping(point) {
  const before = version();
  /** @type {Place | null} */
  let latest = null;
  return {
    move(place, event) {
      const to = event.altKey ? place : onGrid(place);
      if (latest && apart(latest, to) === 0) return;
      latest = to;
      inTurn(() => latest === to && edit({ move: point, to }, before));
    },
  };
}

/** @param {Place} place @param {PointerEvent} event @returns {Gesture} */
function selecting(place, event) {
  const { points = [], others = [], answers = [] } = state.frame ?? {};
  const point = nearest(points, place);
  if (point) {
    select({ kind: "point", name: point.name });
    return point.fixed || event.shiftKey || !answers.length ? reshaping(point.name) : pulling(point, place);
  }
  const other = nearest(others, place);
  if (other) {
    inTurn(() => edit({ flip: other.flip }));
    return {};
  }
  const handle = handleAt(place);
  select(handle ? { kind: handle.kind, name: handle.name } : null);
  const own = points.filter((each) => !each.fixed && handle?.places.some((at) => apart(at, each.place) < 1));
  const end = nearest(own, place, Infinity);
  return end && answers.length ? pulling(end, place) : panning(place);
}

/** A bar may be clicked at both ends, or dragged out. @param {Place} start @param {boolean} isFree @returns {Gesture} */
function drawing(start, isFree) {
  const takesMore = spots.length + 1 < TOOLS[state.tool].hints.length;
  addSpot(start, isFree);
  return { end: (place) => takesMore && apart(start, place) > LEAST_DRAWN && addSpot(place, cursor.isFree) };
}

export function setUpPointer() {
  const canvas = byId("canvas");
  canvas.addEventListener("pointerdown", (event) => {
    const place = toPlace(pixelOf(event));
    canvas.setPointerCapture(event.pointerId);
    // This commits whatever is being typed, before the selection changes.
    canvas.focus();
    pressed = place;
    if (event.button !== 0) {
      gesture = panning(place);
      return;
    }
    stopPlaying();
    gesture = state.tool === "select" ? selecting(place, event) : drawing(place, event.altKey);
  });
  canvas.addEventListener("pointermove", (event) => {
    const place = toPlace(pixelOf(event));
    Object.assign(cursor, { place, isFree: event.altKey });
    if (pressed && apart(pressed, place) > LEAST_DRAG) pressed = null;
    if (gesture?.move && !pressed) gesture.move(place, event);
    else drawOverlay();
  });
  canvas.addEventListener("pointerup", (event) => {
    gesture?.end?.(toPlace(pixelOf(event)));
    gesture = null;
  });
  canvas.addEventListener("pointercancel", () => {
    gesture = null;
  });
  canvas.addEventListener("pointerleave", () => {
    cursor.place = null;
    drawOverlay();
  });
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(Math.exp(-Math.max(-60, Math.min(event.deltaY, 60)) * (event.ctrlKey ? 0.01 : 0.003)), pixelOf(event));
  });
}
