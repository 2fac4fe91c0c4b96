// The first page: templates, files and a blank page.

import { busyWith, report } from "./dialogs.js";
import { button, byId, html, svg } from "./dom.js";
import { stopPlaying } from "./drivers.js";
import { mayLeave } from "./files.js";
import { ask } from "./server.js";
import { shapeElement } from "./stage.js";
import { on, state } from "./state.js";
import { useTool } from "./tools.js";
import { open } from "./work.js";

/** These come first, since most problems start from one of them. */
const COMMON = ["four-bar", "slider-crank", "inverted-slider", "shaper", "five-bar", "excavator", "jansen"];

/** @type {Map<string, SVGSVGElement>} */
const undrawn = new Map();

/** @param {boolean} isStart */
function showPage(isStart) {
  byId("start").hidden = !isStart;
  byId("editor").hidden = isStart;
  document.body.classList.toggle("starting", isStart);
  if (!isStart) byId("canvas").focus();
}

/** @param {() => Promise<Opened | null>} find Null if it was cancelled. */
export async function openFrom(find, isBlank = false) {
  try {
    const found = await find();
    if (!found || !(await mayLeave())) return;
    await open({ ...found, saved: found.text, rough: isBlank });
    if (isBlank) useTool("pivot");
  } catch (error) {
    report(error);
  }
}

/** @param {object} sketch */
export function importSketch(sketch) {
  return openFrom(() => busyWith("Reading the sketch", { job: "import", ...sketch }).answer);
}

/** One at a time, and only while the gallery shows, so that they never hold up a drag. */
async function drawThumbnails() {
  for (const [template, element] of undrawn) {
    if (byId("start").hidden) return;
    undrawn.delete(template);
    /** @type {Shape[]} */
    const shapes = await ask("thumbnail", { template });
    element.append(...shapes.map(shapeElement));
    const { x, y, width, height } = element.getBBox();
    if (width) element.setAttribute("viewBox", `${x - 2} ${y - 2} ${width + 4} ${height + 4}`);
    else undrawn.set(template, element);
  }
}

/** @param {[string, string]} entry */
function card([template, title]) {
  const picture = svg("svg", { class: "picture", "aria-hidden": "true" });
  undrawn.set(template, picture);
  const click = () => openFrom(() => ask("open", { template }));
  return html("button", { type: "button", class: "card", click, "data-template": template }, picture, title);
}

/** @param {Start} start */
export function showStart({ folder, files, templates }) {
  stopPlaying();
  showPage(true);
  byId("resume").hidden = !state.work;
  byId("resume-name").textContent = `with ${state.work?.name}`;
  byId("files-heading").textContent = files.length ? `In ${folder}` : "";
  /** @param {string} file */
  const openFile = (file) => (/\.toml$/i.test(file) ? openFrom(() => ask("open", { file })) : importSketch({ file }));
  byId("files").replaceChildren(...files.map((file) => button(file, () => openFile(file))));
  if (!byId("gallery").hasChildNodes()) {
    /** @param {[string, string]} entry */
    const rank = ([name]) => (COMMON.includes(name) ? COMMON.indexOf(name) : COMMON.length);
    byId("gallery").append(
      ...Object.entries(templates)
        .sort((a, b) => rank(a) - rank(b))
        .map(card),
    );
  }
  drawThumbnails().catch(report);
}

export function setUpStart() {
  byId("home").addEventListener("click", () => ask("start").then(showStart, report));
  byId("resume").addEventListener("click", () => showPage(false));
  byId("blank").addEventListener("click", () => openFrom(() => ask("open"), true));
  on(["opened"], () => showPage(false));
}
