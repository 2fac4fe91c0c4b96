// Put the page together, and open what there is to go on with.

import { fit, zoom } from "./camera.js";
import { setUpChart } from "./chart.js";
import { report, toast } from "./dialogs.js";
import { byId } from "./dom.js";
import { setUpDrivers } from "./drivers.js";
import { setUpFiles } from "./files.js";
import { setUpKeys, ZOOM_STEP } from "./keys.js";
import { setUpLayers } from "./layers.js";
import { setUpOverlay } from "./overlay.js";
import { setUpPointer } from "./pointer.js";
import { ask } from "./server.js";
import { setUpSheet } from "./sheet.js";
import { setUpSizes } from "./sizes.js";
import { setUpSource } from "./source.js";
import { setUpStage } from "./stage.js";
import { setUpStart, showStart } from "./start.js";
import { state } from "./state.js";
import { setUpTools } from "./tools.js";
import { setUpUploads } from "./uploads.js";
import { open, recall, redo, remember, undo } from "./work.js";

/** @param {Start} start */
async function begin(start) {
  state.folder = start.folder;
  const copy = recall(`${start.folder} ${start.first?.name ?? ""}`);
  if (copy) {
    await open(copy.work, copy);
    if (copy.work.text !== copy.work.saved) toast("Your unsaved work is back.");
  } else if (start.first) await open({ ...start.first, saved: start.first.text, rough: false });
  else showStart(start);
}

const started = ask("start");
for (const setUp of [
  setUpStage,
  setUpTools,
  setUpOverlay,
  setUpPointer,
  setUpKeys,
  setUpSizes,
  setUpSource,
  setUpDrivers,
  setUpChart,
  setUpLayers,
  setUpSheet,
  setUpFiles,
  setUpStart,
  setUpUploads,
]) {
  setUp();
}
const buttons = { undo, redo, fit, "zoom-in": () => zoom(ZOOM_STEP), "zoom-out": () => zoom(1 / ZOOM_STEP) };
for (const [id, action] of Object.entries(buttons)) byId(id).addEventListener("click", () => action());
addEventListener("pagehide", () => state.work && remember());
started.then(begin).catch(report);
