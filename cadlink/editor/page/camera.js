// Which part of the plane is on the screen.

import { byId } from "./dom.js";
import { announce, state } from "./state.js";

/** Symbols and letters come in mm, as they do on a sheet. */
export const PIXELS_IN_A_MM = 3.8;

const LEAST_GRID = 16;
const MARGIN = 62;
/** @type {Record<string, number>} The width of a blank page, in each unit. */
const BLANK_WIDTHS = { mm: 200, cm: 100, m: 4, in: 16, ft: 16 };

/** `scale` is the pixels for one unit, and `centre` is the place in the middle of the screen. */
export const camera = { scale: 4, centre: /** @type {Place} */ ([0, 0]), width: 1, height: 1 };

/** @param {Place} place @returns {Place} */
export function toScreen([x, y]) {
  const { scale, centre, width, height } = camera;
  return [width / 2 + (x - centre[0]) * scale, height / 2 - (y - centre[1]) * scale];
}

/** @param {Place} pixel @returns {Place} */
export function toPlace([x, y]) {
  const { scale, centre, width, height } = camera;
  return [centre[0] + (x - width / 2) / scale, centre[1] - (y - height / 2) / scale];
}

export function gridStep() {
  const least = LEAST_GRID / camera.scale;
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * ([1, 2, 5].find((each) => each * decade >= least) ?? 10);
}

/** @param {number} right @param {number} down In pixels. */
export function pan(right, down) {
  camera.centre = toPlace([camera.width / 2 - right, camera.height / 2 - down]);
  announce("camera");
}

/** @param {number} factor @param {Place} pixel What is under it stays there. */
export function zoom(factor, pixel = [camera.width / 2, camera.height / 2]) {
  const place = toPlace(pixel);
  camera.scale = Math.min(Math.max(camera.scale * factor, 1e-6), 1e7);
  const [x, y] = toScreen(place);
  pan(pixel[0] - x, pixel[1] - y);
}

/** The top left corner stays, so that nothing moves under the pointer when a slider appears below. */
export function measure() {
  const box = byId("stage").getBoundingClientRect();
  if (!box.width) return;
  Object.assign(camera, { centre: toPlace([box.width / 2, box.height / 2]), width: box.width, height: box.height });
}

/** Show the whole motion, and the other intersections. */
export function fit() {
  measure();
  const bounds = state.description?.bounds;
  const corners = bounds ? [bounds.slice(0, 2), bounds.slice(2)] : [];
  const others = [...(state.frame?.others ?? []), ...(state.frame?.points ?? [])].map((each) => each.place);
  const [xs, ys] = [0, 1].map((axis) => [...corners, ...others].map((place) => place[axis]));
  const [wide, tall] = [xs, ys].map((each) => Math.max(...each) - Math.min(...each));
  if (wide > 0 || tall > 0) {
    camera.scale = Math.min(...[(camera.width - 2 * MARGIN) / wide, (camera.height - 2 * MARGIN) / tall].map(Math.abs));
    camera.centre = [Math.min(...xs) + wide / 2, Math.min(...ys) + tall / 2];
  } else {
    const width = BLANK_WIDTHS[state.description?.units ?? "mm"];
    camera.scale = camera.width / width;
    camera.centre = [(xs[0] ?? 0) + width / 4, (ys[0] ?? 0) + width / 10];
  }
  announce("camera");
}

/** Whether the points have left the screen, or shrunk to a speck. */
export function needsFitting() {
  const pixels = (state.frame?.points ?? []).map((each) => toScreen(each.place));
  const spread = Math.max(...pixels.map(([x, y]) => Math.hypot(x - pixels[0][0], y - pixels[0][1])));
  const isOff = pixels.some(([x, y]) => x < 0 || y < 0 || x > camera.width || y > camera.height);
  return isOff || (pixels.length > 1 && spread < 80);
}
