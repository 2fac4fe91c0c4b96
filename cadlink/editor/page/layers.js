// The switches for what else is shown. A zone takes long, so it is a job of its own.

import { busyWith, report, toast } from "./dialogs.js";
import { button, byId } from "./dom.js";
import { redraw } from "./frames.js";
import { announce, on, pose, state } from "./state.js";

const LAYERS = {
  construction: "The arcs, and the other intersections",
  paths: "Of the coupler points, and of the selected point",
  zone: "All that the selected point can reach",
  parts: "The outlines in the file's [parts]",
  velocities: "For the file's speeds, or else for a round speed of the input",
  forces: "For the file's [loads], [masses] and [springs], without friction",
  chart: "Any answer, over the whole motion",
};

/** @type {{ cancel: () => void } | null} */
let zoneJob = null;
let zoneOf = "";

async function findZone() {
  const selected = state.frame?.points.find((each) => each.name === state.selected?.name && !each.fixed);
  const point = selected?.name ?? state.frame?.traced.at(-1);
  const wanted = state.show.has("zone") && point ? JSON.stringify([state.shown, state.flip, point]) : "";
  if (wanted === zoneOf) return;
  zoneJob?.cancel();
  [zoneOf, state.zone] = [wanted, null];
  announce("show");
  if (!wanted) return;
  const job = busyWith(`Finding the zone of ${point}`, { ...pose(), job: "zone", point });
  zoneJob = job;
  /** @type {Zone | null | undefined} */
  const zone = await job.answer.catch(report);
  if (zoneOf !== wanted) return;
  state.zone = zone ?? null;
  if (!zone) state.show.delete("zone");
  for (const note of zone?.notes ?? []) toast(note);
  announce("show");
}

/** @param {string} name */
function toggle(name) {
  if (!state.show.delete(name)) state.show.add(name);
  announce("show");
  redraw();
}

export function setUpLayers() {
  const buttons = Object.entries(LAYERS).map(([name, title]) =>
    button(name[0].toUpperCase() + name.slice(1), () => toggle(name), { name, title }),
  );
  byId("layers").append(...buttons);
  on(["show", "opened"], () => {
    for (const each of buttons) each.setAttribute("aria-pressed", String(state.show.has(each.name)));
  });
  on(["frame"], findZone);
  on(["selected"], () => (state.show.has("paths") || state.show.has("zone")) && redraw());
}
