// Ask for pictures, one at a time. Whatever is asked meanwhile waits, and only the latest of that is sent.

import { camera, PIXELS_IN_A_MM } from "./camera.js";
import { report } from "./dialogs.js";
import { ask } from "./server.js";
import { activeDriver, announce, pose, state } from "./state.js";

/** @type {object | null} */
let waiting = null;
/** @type {Promise<void> | null} */
let fetching = null;

/** @param {object} motion */
async function fetchFrame(motion) {
  const [asked, scale] = [pose(), camera.scale];
  const looks = {
    zoom: scale / PIXELS_IN_A_MM,
    show: [...state.show],
    driver: activeDriver(),
    trace: state.selected?.kind === "point" ? [state.selected.name] : [],
    chart: state.show.has("chart") ? state.plotted : null,
  };
  /** @type {Frame} */
  const frame = await ask("frame", { ...asked, ...looks, ...motion });
  // An edit may have overtaken it.
  if (asked.text !== state.shown || asked.values !== state.values) return;
  Object.assign(state, { frame, frameScale: scale, values: frame.values ?? {} });
  if (Object.keys(motion).length && frame.answers.length) state.meant = null;
  announce("frame");
}

async function fetchAll() {
  while (waiting) {
    const motion = waiting;
    waiting = null;
    await fetchFrame(motion).catch(report);
  }
  fetching = null;
}

/**
 * Resolves when the picture is up to date.
 * @param {{ drag: string, to: Place } | { move: Record<string, number | string> }} [motion]
 */
export function redraw(motion) {
  if (!state.work) return Promise.resolve();
  waiting = motion ?? waiting ?? {};
  fetching ??= fetchAll();
  return fetching;
}

export function settled() {
  return fetching ?? Promise.resolve();
}
