// A slider for each input, and for whatever else is free to move.

import { button, byId, html, rounded } from "./dom.js";
import { redraw } from "./frames.js";
import { activeDriver, on, select, state } from "./state.js";
import { inTurn, remember } from "./work.js";

const SECONDS_FOR_A_CYCLE = 5;
/** A slider runs on by this share beyond each limit, so that it can be pushed against one. */
const OVERRUN = 0.02;

let isPlaying = false;
const playButton = button("Play", togglePlaying, { id: "play", title: "Play or pause (Space)" });

export function stopPlaying() {
  isPlaying = false;
  playButton.textContent = "Play";
}

let run = 0;

/** It turns back at a limit. */
export async function togglePlaying() {
  if (isPlaying) return stopPlaying();
  isPlaying = true;
  playButton.textContent = "Pause";
  const own = ++run;
  let [way, last] = [1, performance.now()];
  while (isPlaying && own === run) {
    const now = await new Promise(requestAnimationFrame);
    const name = activeDriver();
    const driver = state.description?.drivers[name];
    if (!driver || state.isOffline) return stopPlaying();
    const span = driver.comes_round ? 360 : 2 * (driver.high - driver.low);
    const step = (way * span * Math.min(Math.max(now - last, 1), 100)) / 1000 / SECONDS_FOR_A_CYCLE;
    last = now;
    await redraw({ move: { [name]: state.values[name] + step } });
    if (state.frame?.stop) way = -way;
  }
}

/** A crank's value counts its turns, and its slider does not. @param {string} name @param {Driver} driver */
function shownValue(name, { low, high, comes_round }) {
  const [value, span] = [state.values[name] ?? low, high - low];
  return comes_round ? low + ((((value - low) % span) + span) % span) : value;
}

/** @param {string} name @param {Driver} driver */
function row(name, driver) {
  const spare = driver.comes_round ? 0 : OVERRUN * (driver.high - driver.low);
  const step = 10 ** Math.floor(Math.log10((driver.high - driver.low || 1) / 300));
  const [min, max] = [Math.floor((driver.low - spare) / step) * step, driver.high + spare];
  const slider = html("input", {
    type: "range",
    min: rounded(min),
    max,
    step: rounded(step),
    "aria-label": `${name} slider`,
  });
  const box = html("input", { type: "text", "aria-label": name });

  /** @param {number | string} value */
  function move(value) {
    stopPlaying();
    state.driver = name;
    const turns = state.values[name] - shownValue(name, driver);
    return redraw({ move: { [name]: typeof value === "number" ? value + turns : value } });
  }

  slider.addEventListener("input", () => move(slider.valueAsNumber));
  slider.addEventListener("change", () => inTurn(remember).then(update));
  box.addEventListener("focus", () => box.select());
  box.addEventListener("change", () => inTurn(() => move(box.value)).then(update));
  box.addEventListener("keydown", (event) => event.key === "Enter" && byId("canvas").focus());

  function update() {
    const value = shownValue(name, driver);
    if (!slider.matches(":active")) slider.valueAsNumber = value;
    if (document.activeElement !== box) box.value = rounded(value, 5);
  }

  const thing = state.description?.things.findLast((each) => each.name === name);
  const label = thing
    ? button(name, () => select(thing), { class: "quiet", title: "Its name and its range" })
    : html("span", { class: "muted", title: "No input drives this yet" }, name);
  const unit = html("i", {}, driver.unit === "deg" ? "°" : driver.unit);
  return { element: html("div", {}, label, slider, box, unit), update };
}

export function setUpDrivers() {
  /** @type {ReturnType<typeof row>[]} */
  let rows = [];
  let shown = "";
  on(["description"], () => {
    const drivers = state.description?.drivers ?? {};
    if (shown === JSON.stringify([drivers, state.description?.inputs])) return;
    shown = JSON.stringify([drivers, state.description?.inputs]);
    rows = Object.entries(drivers).map(([name, driver]) => row(name, driver));
    playButton.disabled = rows.length === 0;
    byId("drivers").replaceChildren(playButton, html("div", {}, ...rows.map((each) => each.element)));
  });
  on(["frame"], () => {
    for (const each of rows) each.update();
  });
  on(["opened"], stopPlaying);
}
