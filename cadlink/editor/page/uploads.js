// A file that is dropped or picked: a mechanism to open, a sketch to import, or a drawing to check.

import { blobOf, busyWith, choose, download, report } from "./dialogs.js";
import { byId, byIdAs, html, rounded } from "./dom.js";
import { ask } from "./server.js";
import { importSketch, openFrom } from "./start.js";
import { pose, state } from "./state.js";

const LARGEST = { mechanism: 1e6, drawing: 25e6 };

/** @param {File} file @param {"mechanism" | "drawing"} kind @returns {Promise<string>} */
function asBase64(file, kind) {
  if (file.size > LARGEST[kind])
    throw new Error(`${file.name} is too large: a ${kind} may have ${LARGEST[kind] / 1e6} MB.`);
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split(",")[1] ?? "");
    reader.onerror = () => reject(new Error(`${file.name} cannot be read.`));
    reader.readAsDataURL(file);
  });
}

/** @param {Checked["findings"][0]} finding */
function findingRow({ kind, name, error, passed, cause }) {
  const off = error === null ? "not found" : `off by ${rounded(Math.abs(error), 3)}`;
  const cells = [passed ? "right" : "wrong", `${kind} ${name}`, off, cause ?? ""];
  return html("tr", { class: passed ? "right" : "wrong" }, ...cells.map((each) => html("td", {}, each)));
}

/** @param {{ file: string, data: string }} drawing */
async function check(drawing) {
  if (state.fault) throw new Error("The text has a fault. Mend it first, or undo.");
  /** @type {Checked | null} */
  const found = await busyWith(`Checking ${drawing.file}`, { ...pose(), job: "check", ...drawing }).answer;
  if (!found) return;
  const content = [
    ...found.summary.map((words) => html("p", {}, words)),
    html("table", {}, ...found.findings.map(findingRow)),
    html("code", {}, found.command),
  ];
  const title = `${drawing.file} ${found.passed ? "is right" : "has faults"}`;
  if (await choose(title, content, ["Download it, marked up"], "Close")) download(found.copy.name, blobOf(found.copy));
}

/** @param {File} file @param {string} purpose Empty if the user is still to say. */
async function take(file, purpose) {
  if (/\.toml$/i.test(file.name)) {
    const data = await asBase64(file, "mechanism");
    return openFrom(() => ask("open", { upload: file.name, data }));
  }
  if (!/\.(dxf|dwg)$/i.test(file.name))
    throw new Error(`${file.name} is no mechanism (.toml) or drawing (.dxf, .dwg).`);
  const drawing = { file: file.name, data: await asBase64(file, "drawing") };
  const canCheck = !byId("editor").hidden && state.description?.mobility != null;
  const words = "Check it against the mechanism in its present position, or open it as a new mechanism?";
  const choice = purpose || (canCheck ? await choose(file.name, [words], ["Check it", "Open it"]) : "Open it");
  if (choice) await (choice === "Check it" ? check(drawing) : importSketch(drawing));
}

export function setUpUploads() {
  const picker = byIdAs("picker", HTMLInputElement);
  for (const [id, purpose, accept] of [
    ["browse", "Open it", ".toml,.dxf,.dwg"],
    ["check", "Check it", ".dxf,.dwg"],
  ]) {
    byId(id).addEventListener("click", () => {
      Object.assign(picker, { accept, name: purpose, value: "" });
      picker.click();
    });
  }
  picker.addEventListener("change", () => picker.files?.[0] && take(picker.files[0], picker.name).catch(report));
  addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
  addEventListener("drop", (event) => {
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    take(file, "").catch(report);
  });
}
