// What is under the pointer.

import { camera, gridStep } from "./camera.js";
import { state } from "./state.js";

const REACH_OF_A_POINT = 12;
const REACH_OF_A_LINE = 7;
const REACH_OF_A_BLOCK = 22;

/** In pixels. @param {Place} a @param {Place} b */
export function apart(a, b) {
  return Math.hypot(a[0] - b[0], a[1] - b[1]) * camera.scale;
}

/** @template {{ place: Place }} T @param {T[]} things @param {Place} place */
export function nearest(things, place, reach = REACH_OF_A_POINT) {
  const near = things.filter((each) => apart(each.place, place) < reach);
  return near.sort((a, b) => apart(a.place, place) - apart(b.place, place)).at(0);
}

/** @param {Place} place @param {Place} a @param {Place} b */
function fromLine(place, a, b) {
  const [x, y] = [b[0] - a[0], b[1] - a[1]];
  const share = Math.min(Math.max(((place[0] - a[0]) * x + (place[1] - a[1]) * y) / (x * x + y * y || 1), 0), 1);
  return apart(place, [a[0] + share * x, a[1] + share * y]);
}

/** @param {Place} place @param {Place[]} corners */
function isInside([x, y], corners) {
  const crossings = corners.filter((a, index) => {
    const b = corners[(index + 1) % corners.length];
    return a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) * (b[0] - a[0])) / (b[1] - a[1]);
  });
  return crossings.length % 2 === 1;
}

/** A block comes before a line, and a line before the inside of a plate. @param {Place} place */
export function handleAt(place) {
  const handles = state.frame?.handles ?? [];
  /** @param {Place[]} places */
  const isOnLine = (places) =>
    places.some((each, index) => fromLine(place, each, places[(index + 1) % places.length]) < REACH_OF_A_LINE);
  return (
    handles.find(({ places }) => places.length === 1 && apart(places[0], place) < REACH_OF_A_BLOCK) ??
    handles.find(({ places }) => isOnLine(places)) ??
    handles.find(({ places }) => isInside(place, places))
  );
}

/** @param {Place} place @returns {Place} */
export function onGrid([x, y]) {
  const step = gridStep();
  return [Math.round(x / step) * step, Math.round(y / step) * step];
}

/** A point if one is near, else a link, else the grid. @param {Place} place @param {boolean} isFree @returns {Spot} */
export function spotAt(place, isFree) {
  // A slider's second click gives a direction from a point that may be off the grid.
  const snapped = isFree || state.tool === "slider" ? place : onGrid(place);
  const points = state.frame?.points ?? [];
  const point = nearest(points, place) ?? nearest(points, snapped);
  if (point) return { place: point.place, point: point.name };
  const handle = isFree ? undefined : handleAt(place);
  return handle ? { place, [handle.kind]: handle.name } : { place: snapped };
}
