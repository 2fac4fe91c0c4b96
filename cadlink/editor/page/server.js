// Questions to the server. Every address is relative, and so carries the token.

import { announce, state } from "./state.js";

export class Refusal extends Error {
  /** @param {string} message @param {number} status Zero if the server did not answer. */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/** @param {boolean} isOffline */
function noteConnection(isOffline) {
  if (state.isOffline === isOffline) return;
  state.isOffline = isOffline;
  announce("connection");
}

/** @param {string} question @param {object} asked @returns {Promise<any>} */
export async function ask(question, asked = {}) {
  const options = { method: "POST", body: JSON.stringify(asked), keepalive: question === "cancel" };
  const response = await fetch(`ask/${question}`, options).catch(() => null);
  // A server that was started again has another token.
  noteConnection(!response || response.status === 403);
  if (!response || response.status === 403) throw new Refusal("cadlink has stopped.", 0);
  const answer = await response.json().catch(() => ({ error: "cadlink met a fault of its own. See its terminal." }));
  if (!response.ok || answer?.error) throw new Refusal(answer.error, response.status);
  return answer;
}

/** @type {Set<() => void>} */
const running = new Set();
addEventListener("pagehide", () => {
  for (const cancel of running) cancel();
});

/**
 * Start a long job. If it is cancelled, its answer is null.
 * @param {object} asked
 * @returns {{ answer: Promise<any>, cancel: () => void }}
 */
export function startJob(asked) {
  const key = crypto.randomUUID();
  const cancel = () => {
    if (running.delete(cancel)) ask("cancel", { key }).catch(() => {});
  };
  running.add(cancel);
  const answer = ask("job", { ...asked, key }).then(
    (found) => (running.delete(cancel) ? found : null),
    (error) => (running.delete(cancel) ? Promise.reject(error) : null),
  );
  return { answer, cancel };
}
