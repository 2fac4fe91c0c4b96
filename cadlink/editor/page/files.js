// Saving, and keeping an eye on the file and the server.

import { choose, download, report } from "./dialogs.js";
import { button, byId, byIdAs, html } from "./dom.js";
import { ask, Refusal } from "./server.js";
import { announce, hasUnsavedWork, on, state } from "./state.js";
import { history, inTurn, remember, typeText } from "./work.js";

const BETWEEN_LOOKS = 1500;
const CONFLICT = 409;

/** The file's stamp on disk, if that is not the one that was opened or saved. @type {string | null} */
let changedTo = null;

/** @param {string} usual */
async function askName(usual) {
  const box = html("input", { type: "text", value: usual, "aria-label": "File name", autofocus: true });
  const chosen = choose("Save", [html("p", { class: "muted" }, `In ${state.folder}`), box], ["Save"]);
  box.setSelectionRange(0, usual.length - ".toml".length);
  const name = (await chosen) && box.value.trim();
  return name && !name.toLowerCase().endsWith(".toml") ? `${name}.toml` : name;
}

/** @param {Work} work @param {string} name @returns {Promise<boolean>} */
async function write(work, name, overwrite = false) {
  const { text } = work;
  try {
    const { stamp } = await ask("save", { name, text, stamp: name === work.name ? work.stamp : null, overwrite });
    Object.assign(work, { name, stamp, saved: text });
    changedTo = null;
    remember();
    announce("work");
    return true;
  } catch (error) {
    if (!(error instanceof Refusal) || error.status !== CONFLICT) throw error;
    const choice = await choose(
      error.message,
      ["Overwriting it loses what is there."],
      ["Use another name", "Overwrite"],
    );
    const next = choice === "Overwrite" ? name : choice && (await askName(name));
    return next !== "" && write(work, next, choice === "Overwrite");
  }
}

/** Resolves to whether it was saved. */
export async function save(underNewName = false) {
  if (document.activeElement instanceof HTMLInputElement) byId("canvas").focus();
  const isSaved = await inTurn(async () => {
    const { work } = state;
    const name = work && (underNewName || !work.stamp ? await askName(work.name) : work.name);
    return work && name && write(work, name);
  });
  return isSaved === true;
}

/** Whether something else may take the place of the work. */
export async function mayLeave() {
  if (!hasUnsavedWork()) return true;
  const choice = await choose(`${state.work?.name} has changes that are not saved.`, [], ["Save", "Discard them"]);
  if (choice === "Discard them" && state.work) {
    state.work.saved = state.work.text;
    remember();
  }
  return choice === "Save" ? save() : choice !== "";
}

/** Undo brings back what it replaces. */
async function loadFromDisk() {
  const { work } = state;
  /** @type {Opened} */
  const found = await ask("open", { file: work?.name });
  if (!work || work !== state.work) return;
  Object.assign(work, { stamp: found.stamp, saved: found.text });
  changedTo = null;
  typeText(found.text, true);
}

async function look() {
  const { work } = state;
  const seen = work?.stamp;
  const { stamp } = await ask("status", { name: seen && work?.name });
  if (!work || work !== state.work || seen !== work.stamp) return;
  // If the file is gone, this is the only copy.
  if (seen && !stamp) Object.assign(work, { stamp: null, saved: "" });
  changedTo = stamp === seen ? null : stamp;
  if (changedTo && !hasUnsavedWork()) await loadFromDisk();
  drawFile();
}

function banner() {
  const { work } = state;
  if (state.isOffline) {
    const words = "cadlink has stopped, so nothing can be solved or saved. Start it again with “cadlink edit”.";
    const keep = () => work && download(work.name, new Blob([work.text]));
    return [words, ...(work ? [" Your text is safe here.", button("Download it", keep)] : [])];
  }
  if (!changedTo) return [];
  const load = button("Load that instead", () => inTurn(loadFromDisk));
  return [`${work?.name} was changed by something else. Saving will ask before it overwrites that.`, load];
}

function drawFile() {
  const { work } = state;
  const content = banner();
  if (byId("banner").firstChild?.textContent !== content[0]) byId("banner").replaceChildren(...content);
  byId("banner").hidden = content.length === 0;
  byId("file-name").textContent = work?.name ?? "";
  byId("file-state").textContent = hasUnsavedWork() ? "not saved" : work?.stamp ? "saved" : "";
  document.title = work ? `${hasUnsavedWork() ? "• " : ""}${work.name} – cadlink` : "cadlink";
  byIdAs("undo", HTMLButtonElement).disabled = history.past.length === 0;
  byIdAs("redo", HTMLButtonElement).disabled = history.future.length === 0;
}

export function setUpFiles() {
  byId("save").addEventListener("click", () => save());
  byId("save-as").addEventListener("click", () => save(true));
  on(["work", "connection"], drawFile);
  on(["opened"], () => {
    changedTo = null;
  });
  // A file that is half written is looked at again the next time.
  setInterval(() => look().catch((error) => error instanceof Refusal || report(error)), BETWEEN_LOOKS);
}
