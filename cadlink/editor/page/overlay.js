// What the pointer can pick, what is selected, and the thing that is being drawn.

import { toScreen } from "./camera.js";
import { byId, rounded, svg, through } from "./dom.js";
import { handleAt, nearest, spotAt } from "./picking.js";
import { on, state } from "./state.js";
import { spots } from "./tools.js";

/** Where the pointer is, or the keyboard's cursor. `isFree` while Alt turns snapping off. */
export const cursor = { place: /** @type {Place | null} */ (null), isFree: false };

/** @param {Place} place @param {import("./dom.js").Attributes} attributes */
function ring(place, attributes, r = 10) {
  const [cx, cy] = toScreen(place);
  return svg("circle", { cx, cy, r, ...attributes });
}

/** @param {Named | null} thing @param {string} name @param {string} kind */
function is(thing, name, kind) {
  return thing?.name === name && (thing.kind === kind || (thing.kind === "input" && kind === "joint"));
}

/** @param {Place} place */
function rubberBand(place) {
  const spot = spotAt(place, cursor.isFree);
  const places = [...spots, spot].map((each) => each.place);
  const [x, y] = toScreen(spot.place);
  const [right, up] = [0, 1].map((axis) => spot.place[axis] - (spots.at(-1)?.place[axis] ?? 0));
  const angle = ((Math.atan2(up, right) * 180) / Math.PI).toFixed(1);
  const words = spots.length
    ? `${rounded(Math.hypot(right, up), 4)} at ${angle}°`
    : spot.place.map((each) => rounded(each, 4)).join(", ");
  return [
    svg("path", { class: "band", d: `${through(places.map(toScreen))}Z` }),
    ...places.map((each) => ring(each, { class: "spot" }, 4)),
    svg("text", { x: x + 14, y: y + 24 }, state.tool === "input" ? "" : words),
  ];
}

export function drawOverlay() {
  const { points = [], handles = [], others = [] } = state.frame ?? {};
  const { place } = cursor;
  const isSelecting = state.tool === "select";
  const point = place && nearest(points, place);
  const other = place && isSelecting && !point && nearest(others, place);
  const handle = place && !point && !other && handleAt(place);
  /** @param {boolean} isSelected @param {boolean} isUnder */
  const look = (isSelected, isUnder) => (isSelected ? "selected" : isUnder ? "under" : "");

  byId("overlay").replaceChildren(
    ...handles.map((each) => {
      const d = `${through(each.places.map(toScreen))}Z`;
      const looks = `handle ${look(is(state.selected, each.name, each.kind), each === handle)}`;
      return svg("path", { d, class: looks, [`data-${each.kind}`]: each.name });
    }),
    ...(isSelecting ? others : []).map((each) =>
      ring(each.place, { class: `other ${look(false, each === other)}`, "data-flip": each.flip }),
    ),
    ...points.map((each) => {
      const looks = look(is(state.selected, each.name, "point"), each === point);
      return ring(each.place, { class: `point ${looks}`, "data-point": each.name });
    }),
    ...(place && !isSelecting ? rubberBand(place) : []),
  );
  byId("canvas").style.cursor = !isSelecting ? "crosshair" : point ? "grab" : other || handle ? "pointer" : "default";
}

export function setUpOverlay() {
  on(["frame", "camera", "selected", "tool"], drawOverlay);
}
