// Show the server's picture, with the grid and the zone under it.

import { camera, gridStep, measure, PIXELS_IN_A_MM, toPlace, toScreen } from "./camera.js";
import { byId, html, rounded, svg, through } from "./dom.js";
import { redraw } from "./frames.js";
import { announce, on, state } from "./state.js";

/** @param {Shape} shape */
export function shapeElement(shape) {
  return svg("path", { d: shape.path, "data-layer": shape.layer, class: shape.filled ? "filled" : "" });
}

/** @param {Label} label */
function labelElement(label) {
  const runs = label.runs.map(([words, isLow]) => (isLow ? svg("tspan", { class: "low", dy: 0.9 }, words) : words));
  const transform = `translate(${label.x} ${label.y}) rotate(${label.turn})`;
  return svg("text", { transform, "data-layer": label.layer, class: label.large ? "large" : "" }, ...runs);
}

/** Until the frame for a new scale comes, the last one is stretched. */
function placePicture() {
  const [x, y] = toScreen([0, 0]);
  const scale = (PIXELS_IN_A_MM * camera.scale) / state.frameScale;
  byId("picture").setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
}

function drawPicture() {
  const { shapes = [], texts = [] } = state.frame ?? {};
  byId("picture").replaceChildren(...shapes.map(shapeElement), ...texts.map(labelElement));
  placePicture();
}

function drawGrid() {
  const { width, height, scale } = camera;
  const step = gridStep();
  const [left, top] = toPlace([0, 0]);
  const [firstX, firstY] = toScreen([Math.ceil(left / step) * step, Math.floor(top / step) * step]);
  let lines = "";
  for (let x = firstX; x < width; x += step * scale) lines += `M${x.toFixed(1)} 0V${height}`;
  for (let y = firstY; y < height; y += step * scale) lines += `M0 ${y.toFixed(1)}H${width}`;
  const [x, y] = toScreen([0, 0]);
  byId("grid").setAttribute("d", lines);
  byId("axes").setAttribute("d", `M${x} 0V${height}M0 ${y}H${width}`);
  byId("grid-size").textContent = `grid ${rounded(step)} ${state.description?.units ?? ""}`;
}

function drawZone() {
  const zone = state.show.has("zone") ? state.zone : null;
  byId("zone").setAttribute("d", zone?.lines.map((line) => through(line.map(toScreen))).join("") ?? "");
  byId("zone").classList.toggle("filled", zone?.filled === true);
}

function drawStatus() {
  const found = state.description;
  const chips = [
    found?.mobility == null ? "Not a mechanism yet" : `Mobility ${found.mobility}`,
    ...(found?.category ? [found.category] : []),
  ];
  const remarks = [...(found?.next_step ? [found.next_step] : []), ...(found?.remarks ?? [])];
  byId("status").replaceChildren(
    html("div", {}, ...chips.map((words) => html("b", {}, words))),
    ...remarks.map((words) => html("p", {}, words)),
  );
}

function drawMessages() {
  const { stop = null, notes = [] } = state.frame ?? {};
  const stale = state.fault && state.shown !== state.work?.text ? ["This is the last drawing without a fault."] : [];
  byId("messages").replaceChildren(
    ...(stop ? [html("p", { class: "limit" }, stop)] : []),
    ...[...stale, ...notes].map((words) => html("p", {}, words)),
  );
}

export function setUpStage() {
  on(["frame", "opened"], drawPicture);
  on(["frame", "description"], drawMessages);
  on(["description"], drawStatus);
  on(["camera", "description"], drawGrid);
  on(["camera", "show"], drawZone);
  on(["camera"], () => {
    placePicture();
    if (state.frame && camera.scale !== state.frameScale) redraw();
  });
  new ResizeObserver(() => {
    measure();
    announce("camera");
  }).observe(byId("stage"));
}
