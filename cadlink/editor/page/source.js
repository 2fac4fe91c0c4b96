// The file's text. It is typed into a clear box, which lies over a coloured copy with the lines' numbers.

import { byId, byIdAs, html } from "./dom.js";
import { on, state } from "./state.js";
import { typeText } from "./work.js";

const MOST_COLOURED = 2000;

/** @param {string} line */
function coloured(line) {
  if (/^\s*\[[^,]*\]\s*$/.test(line)) return [html("b", {}, line)];
  return line.split(/("[^"]*"|#.*)/).map((piece, index) => {
    if (index % 2 === 0) return piece;
    return html("span", { class: piece.startsWith("#") ? "comment" : "string" }, piece);
  });
}

export function setUpSource() {
  const box = byIdAs("text", HTMLTextAreaElement);
  const [lines, fault] = [byId("lines"), byId("fault")];
  const follow = () => {
    lines.style.transform = `translate(${-box.scrollLeft}px, ${-box.scrollTop}px)`;
  };

  function draw() {
    const text = state.work?.text ?? "";
    if (box.value !== text) {
      const { selectionStart, scrollTop } = box;
      box.value = text;
      box.setSelectionRange(selectionStart, selectionStart);
      box.scrollTop = scrollTop;
    }
    const rows = text.split("\n").map((line, index) => {
      const pieces = index < MOST_COLOURED ? coloured(line) : [line];
      return html("div", { class: index + 1 === state.fault?.line ? "faulty" : false }, ...pieces);
    });
    lines.replaceChildren(...rows);
    follow();
    const { line, words = "" } = state.fault ?? {};
    fault.hidden = !state.fault;
    fault.textContent = line && !words.includes(`line ${line}`) ? `Line ${line}: ${words}` : words;
  }

  fault.addEventListener("click", () => {
    const before = box.value.split("\n").slice(0, (state.fault?.line ?? 1) - 1);
    const start = before.reduce((sum, line) => sum + line.length + 1, 0);
    box.focus();
    box.setSelectionRange(start, start);
    box.scrollTop = (box.scrollHeight * before.length) / lines.childElementCount - box.clientHeight / 2;
  });
  box.addEventListener("input", () => typeText(box.value));
  box.addEventListener("scroll", follow);
  on(["work", "description"], draw);
  on(["opened"], () => box.scrollTo(0, 0));
}
