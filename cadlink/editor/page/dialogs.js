// Ways to tell the user something, or ask.

import { button, byId, byIdAs, html } from "./dom.js";
import { Refusal, startJob } from "./server.js";

const READING_SPEED = 70; // Milliseconds for a letter.

/** @param {string} words @param {"note" | "error"} kind */
export function toast(words, kind = "note") {
  const toasts = byId("toasts");
  for (const old of toasts.querySelectorAll(`.${kind}`))
    if (kind === "error" || old.textContent === words) old.remove();
  const element = html("p", { class: kind }, words);
  toasts.append(element);
  setTimeout(() => element.remove(), 3000 + READING_SPEED * words.length);
}

export function clearToasts() {
  for (const old of byId("toasts").querySelectorAll(".note, .error")) old.remove();
}

/** A stopped server has its own banner. @param {unknown} error */
export function report(error) {
  if (error instanceof Refusal && error.status === 0) return;
  if (!(error instanceof Refusal)) console.error(error);
  toast(error instanceof Error ? error.message : String(error), "error");
}

/**
 * Resolves to the choice that was made, or to "" if the dialog was closed. Enter makes the first.
 * @param {string} title @param {(Node | string)[]} content @param {string[]} choices
 * @returns {Promise<string>}
 */
export function choose(title, content, choices, wayOut = "Cancel") {
  const dialog = byIdAs("question", HTMLDialogElement);
  return new Promise((resolve) => {
    /** @param {string} choice */
    const close = (choice) => {
      dialog.close();
      resolve(choice);
    };
    const buttons = choices.map((each, index) => button(each, () => close(each), { class: index ? "" : "primary" }));
    const row = html(
      "div",
      { class: "buttons" },
      ...buttons,
      button(wayOut, () => close("")),
    );
    dialog.replaceChildren(html("h2", {}, title), html("div", {}, ...content), row);
    dialog.oncancel = () => resolve("");
    dialog.onkeydown = (event) => {
      if (event.key !== "Enter" || !(event.target instanceof HTMLInputElement)) return;
      event.preventDefault();
      close(choices[0]);
    };
    dialog.showModal();
  });
}

/**
 * Start a long job, and show it with a button that cancels it.
 * @param {string} words @param {object} asked @param {HTMLElement} place
 */
export function busyWith(words, asked, place = byId("toasts")) {
  const job = startJob(asked);
  const element = html("p", { class: "busy" }, html("span", {}, words), button("Cancel", job.cancel));
  place.append(element);
  return { answer: job.answer.finally(() => element.remove()), cancel: job.cancel };
}

/** @param {Download} file @param {string} type */
export function blobOf(file, type = "application/octet-stream") {
  return new Blob([Uint8Array.from(atob(file.data), (letter) => letter.charCodeAt(0))], { type });
}

/** @param {string} name @param {Blob} blob */
export function download(name, blob) {
  const address = URL.createObjectURL(blob);
  html("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}
