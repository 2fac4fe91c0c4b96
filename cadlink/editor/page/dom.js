// Text only ever enters the page as text nodes and attributes, so that a name in a file can never be markup.

/** @typedef {Record<string, string | number | boolean | ((event: any) => unknown)>} Attributes */

/** @template {Element} E @param {E} element @param {Attributes} attributes @param {(Node | string)[]} children */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  element.append(...children);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag @param {Attributes} attributes A function is an event's listener. @param {(Node | string)[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} K
 * @param {K} tag @param {Attributes} attributes @param {(Node | string)[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} words @param {() => unknown} click @param {Attributes} attributes */
export function button(words, click, attributes = {}) {
  return html("button", { type: "button", click, ...attributes }, words);
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no ${id}.`);
  return element;
}

/** @template {Element} E @param {string} id @param {new () => E} kind */
export function byIdAs(id, kind) {
  const element = byId(id);
  if (element instanceof kind) return element;
  throw new Error(`${id} is of the wrong kind.`);
}

/** @param {number} value @param {number} figures */
export function rounded(value, figures = 6) {
  return String(Number(Number(value.toFixed(9)).toPrecision(figures)));
}

/** @param {Place[]} places */
export function through(places) {
  return places.map((place, index) => `${index ? "L" : "M"}${place[0].toFixed(1)} ${place[1].toFixed(1)}`).join("");
}
