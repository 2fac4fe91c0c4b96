// The sizes and names that can be typed, and the answers beside them.

import { button, byId, html } from "./dom.js";
import { on, state } from "./state.js";
import { deleteSelected, edit, inTurn, noteTyped, typeSize } from "./work.js";

const UNITS = ["mm", "cm", "m", "in", "ft"];

/** Which boxes there are. While that stays the same they are kept, and so is the keyboard's place among them. */
let layout = "";

/** @param {Field} field @param {(text: string) => Promise<void>} commit */
function box(field, commit = (text) => typeSize(field.key, text)) {
  const input = html("input", {
    type: "text",
    value: field.value,
    title: field.value,
    spellcheck: "false",
    "aria-label": field.label,
  });
  if (field.key[2] === "range") input.placeholder = "from..to";
  input.addEventListener("focus", () => input.select());
  let wasTyped = false;
  input.addEventListener("input", () => {
    wasTyped = true;
  });
  input.addEventListener("blur", () => {
    const text = input.value;
    if (text === input.defaultValue) return wasTyped && inTurn(() => noteTyped(field.key));
    inTurn(() =>
      commit(text).finally(() => {
        if (document.activeElement !== input) input.value = input.defaultValue;
      }),
    );
  });
  input.addEventListener("keydown", (event) => {
    if (event.key === "Escape") input.value = input.defaultValue;
    if (event.key === "Enter" || event.key === "Escape") byId("canvas").focus();
  });
  return html("label", {}, html("span", { title: field.label }, field.label), input, html("i", {}, field.unit));
}

function selectedThing() {
  const { kind, name } = state.selected ?? {};
  return state.description?.things.find((each) => each.kind === kind && each.name === name);
}

/** With nothing selected: the sizes that a textbook gives, each once. @returns {Field[]} */
function allFields() {
  const every = (state.description?.things ?? []).flatMap((thing) => thing.fields);
  const sizes = every.filter(({ key, label }) => !["points", "inputs"].includes(key[0]) && !/ [xy] = /.test(label));
  return sizes.filter((field, index) => index === sizes.findIndex((each) => String(each.key) === String(field.key)));
}

function unitsBox() {
  const options = UNITS.map((unit) => html("option", { selected: unit === state.description?.units }, unit));
  const title = "The numbers stay as they are, and are read in this unit";
  const menu = html("select", { "aria-label": "units", title }, ...options);
  menu.addEventListener("change", () => inTurn(() => typeSize(["units"], menu.value)));
  return html("label", {}, html("span", {}, "units"), menu);
}

function drawSizes() {
  const thing = selectedThing();
  const fields = thing?.fields ?? allFields();
  const [label, value] = thing ? ["name", thing.name] : ["title", state.description?.title ?? ""];
  const naming = { label, value, unit: "", key: [label] };
  const wanted = JSON.stringify([thing?.name, state.description?.units, fields.map((each) => each.label)]);
  if (wanted === layout) {
    byId("sizes")
      .querySelectorAll("input")
      .forEach((input, index) => {
        const isBeingTyped = document.activeElement === input && input.value !== input.defaultValue;
        input.defaultValue = [...fields, naming][index].value;
        if (!isBeingTyped && input.value !== input.defaultValue) input.value = input.defaultValue;
      });
    return;
  }
  layout = wanted;
  const last = thing
    ? [
        box(naming, (text) => edit({ rename: thing.name, kind: thing.kind, text })),
        button("Delete", deleteSelected, { class: "small", title: "Delete (Del)" }),
      ]
    : [box(naming), unitsBox()];
  const heading = html("h2", {}, thing ? `${thing.word} ${thing.name}` : "Sizes");
  byId("sizes").replaceChildren(heading, ...fields.map((each) => box(each)), ...last);
}

/** What has been typed at the drawing, while the thing that it is for was still being made. */
let typedAhead = "";

/** A number that is typed at the drawing goes to the first size of what is selected. @param {string} digit */
export function typeFirstSize(digit) {
  typedAhead += digit;
  inTurn(() => {
    const input = selectedThing()?.fields.length ? byId("sizes").querySelector("input") : null;
    if (input && typedAhead) {
      input.focus();
      input.value = typedAhead;
      input.dispatchEvent(new Event("input"));
    }
    typedAhead = "";
  });
}

/** Enter, after a number that was typed ahead. */
export function commitTypedAhead() {
  if (typedAhead) inTurn(() => byId("canvas").focus());
  return typedAhead !== "";
}

function drawAnswers() {
  const rows = (state.frame?.answers ?? []).flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]);
  byId("answers").replaceChildren(...rows);
}

export function setUpSizes() {
  on(["description", "selected", "opened"], drawSizes);
  on(["frame", "opened"], drawAnswers);
}
