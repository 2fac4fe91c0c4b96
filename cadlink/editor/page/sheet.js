// The sheet's preview, the downloads, and the command that gives the same.

import { blobOf, busyWith, download, report } from "./dialogs.js";
import { button, byId, byIdAs, html } from "./dom.js";
import { stopPlaying } from "./drivers.js";
import { ask } from "./server.js";
import { activeDriver, hasUnsavedWork, pose, state } from "./state.js";
import { inTurn } from "./work.js";

const PAPERS = ["", "A4", "A3", "A2", "A1", "A0", "Letter", "Tabloid"];
const KINDS = {
  dxf: "For AutoCAD and LibreCAD",
  pdf: "To print at scale",
  svg: "For a document or the web",
  gif: "The whole motion, animated",
  csv: "The numbers over the whole motion",
};
/** Each with its words, and the switch of the drawing that turns it on at first. */
const OPTIONS = {
  construction: ["Construction", "construction"],
  paths: ["Paths", "paths"],
  parts: ["Parts", "parts"],
  loops: ["Vector loops", ""],
  velocity: ["Velocity polygon", "velocities"],
  acceleration: ["Acceleration polygon", ""],
  centres: ["Instant centres", ""],
  forces: ["Free bodies", "forces"],
};

/** @type {Set<string>} */
const chosen = new Set();
/** @type {{ cancel: () => void } | null} */
let previewJob = null;
/** @type {Record<string, string>} */
let commands = {};

function asked() {
  return {
    ...pose(),
    driver: activeDriver(),
    paper: byIdAs("paper", HTMLSelectElement).value || null,
    show: Object.keys(OPTIONS).filter((each) => chosen.has(each) && !["construction", "paths", "parts"].includes(each)),
    trace: chosen.has("paths") ? state.frame?.traced : [],
    hide: [...(chosen.has("construction") ? [] : ["construction", "other"]), ...(chosen.has("parts") ? [] : ["parts"])],
  };
}

/** @param {string} kind */
function showCommand(kind) {
  // A line may break between words, but not at a flag's hyphens.
  const words = (commands[kind] ?? "").split(" ").flatMap((word) => [" ", html("span", {}, word)]);
  byId("command").replaceChildren(...words.slice(1));
}

/** @param {unknown} error */
function refusal(error) {
  return html("p", { class: "error" }, error instanceof Error ? error.message : String(error));
}

async function preview() {
  const place = byId("preview");
  previewJob?.cancel();
  for (const old of place.querySelectorAll(".error")) old.remove();
  const job = busyWith("Drawing the sheet", { ...asked(), job: "svg" }, place);
  previewJob = job;
  const drawn = job.answer.then(
    (/** @type {Download | null} */ file) => {
      if (!file) return;
      const src = URL.createObjectURL(blobOf(file, "image/svg+xml"));
      place.replaceChildren(html("img", { src, alt: "The sheet", load: () => URL.revokeObjectURL(src) }));
    },
    (error) => place.replaceChildren(refusal(error)),
  );
  commands = await ask("commands", asked()).catch(() => ({}));
  showCommand("dxf");
  await drawn;
}

/** @param {string} kind */
async function fetchFile(kind) {
  const place = byId("sheet-busy");
  for (const old of place.querySelectorAll(".error")) old.remove();
  showCommand(kind);
  try {
    /** @type {Download | null} */
    const file = await busyWith(`Making the ${kind.toUpperCase()}`, { ...asked(), job: kind }, place).answer;
    if (file) download(file.name, blobOf(file));
  } catch (error) {
    place.append(refusal(error));
  }
}

function openSheet() {
  if (state.fault) return report(new Error("The text has a fault. Mend it first, or undo."));
  chosen.clear();
  const boxes = Object.entries(OPTIONS).map(([name, [words, layer]]) => {
    if (state.show.has(layer)) chosen.add(name);
    const change = () => {
      if (!chosen.delete(name)) chosen.add(name);
      preview();
    };
    return html("label", {}, html("input", { type: "checkbox", checked: chosen.has(name), change }), words);
  });
  byId("sheet-options").replaceChildren(...boxes);
  byId("preview").replaceChildren();
  byId("command-note").textContent = hasUnsavedWork() || !state.work?.stamp ? "Save the file before you run it." : "";
  byIdAs("sheet", HTMLDialogElement).showModal();
  byId("downloads").querySelector("button")?.focus();
  preview();
}

export function setUpSheet() {
  const dialog = byIdAs("sheet", HTMLDialogElement);
  byId("paper").append(...PAPERS.map((value) => html("option", { value }, value || "What suits")));
  byId("paper").addEventListener("change", preview);
  for (const [kind, title] of Object.entries(KINDS)) {
    const looks = { title, class: kind === "dxf" && "primary", pointerenter: () => showCommand(kind) };
    byId("downloads").append(button(kind.toUpperCase(), () => fetchFile(kind), looks));
  }
  byId("export").addEventListener("click", () => {
    stopPlaying();
    inTurn(openSheet);
  });
  byId("close-sheet").addEventListener("click", () => dialog.close());
  dialog.addEventListener("close", () => previewJob?.cancel());
}
