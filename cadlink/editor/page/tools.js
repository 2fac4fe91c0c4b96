// The drawing tools. Each collects its spots, and the server makes of them what the tool draws.

import { byId, html, svg } from "./dom.js";
import { spotAt } from "./picking.js";
import { announce, on, state } from "./state.js";
import { edit, inTurn } from "./work.js";

/** @type {Record<string, { key: string, icon: string, hints: string[] }>} One hint for each click. */
export const TOOLS = {
  select: {
    key: "v",
    icon: "M7 4 18 13 12.5 13.7 10 19Z",
    hints: ["Drag a point; with Shift, to reshape. Click a link to type its size."],
  },
  pivot: {
    key: "p",
    icon: "M11 9.5 7 17M13 9.5 17 17M4 17H20M7 17 5 20M12 17 10 20M17 17 15 20M12 5a2.3 2.3 0 1 0 .01 0",
    hints: ["Click where a hinge is fixed to the ground. Click a free point to fix that."],
  },
  bar: {
    key: "b",
    icon: "M7.5 16.5 16.5 7.5M6 15.7a2.3 2.3 0 1 0 .01 0M18 3.7a2.3 2.3 0 1 0 .01 0",
    hints: ["Click one end of the bar: a point, a place on a link, or anywhere.", "Click its other end."],
  },
  plate: {
    key: "t",
    icon: "M4 18 10 5 20 16Z",
    hints: [
      "Click three corners. Two ends of a bar and a new place give that bar a coupler point.",
      "Click the second corner.",
      "Click the third corner.",
    ],
  },
  slider: {
    key: "s",
    icon: "M7 8H17V15H7ZM3 17H21M7 17 5 20M12 17 10 20M17 17 15 20M12 11.2v.6",
    hints: ["Click the point that slides.", "Click further along its guide, or on the link that guides it."],
  },
  cylinder: {
    key: "c",
    icon: "M2 12H4M4 8.5H15V15.5H4ZM10 8.5V15.5M10 12H22",
    hints: ["Click where the cylinder is mounted.", "Click the point or the link that it pushes."],
  },
  input: {
    key: "i",
    icon: "M19 12A7 7 0 1 1 15.5 6M15.5 2 16.3 6.5 12 7.5",
    hints: ["Click the link or the slider that drives the mechanism."],
  },
};

/** @type {Spot[]} Those of the thing that is being drawn. */
export const spots = [];

/** @param {string} name */
export function useTool(name) {
  spots.length = 0;
  state.tool = name;
  announce("tool");
}

/** What is there is looked up in turn, when the picture has all that was drawn before. @param {Place} place */
export function addSpot(place, isFree = false) {
  const tool = state.tool;
  return inTurn(async () => {
    spots.push(spotAt(place, isFree));
    const all = spots.length === TOOLS[tool].hints.length ? spots.splice(0) : null;
    announce("tool");
    if (!all) return;
    await edit({ tool, spots: all });
    if (tool === "input" && state.tool === tool) useTool("select");
  });
}

function drawHint() {
  const thing = state.description?.things.find((each) => each.name === state.selected?.name);
  const [first] = spots.length ? [] : (thing?.fields ?? []);
  const typing = first ? `Type a number to set ${first.label}. ` : "";
  const others =
    state.tool === "select" && state.frame?.others.length ? " Click a dotted ring to flip the assembly." : "";
  byId("hint").textContent = `${typing}${TOOLS[state.tool].hints[spots.length]}${typing ? "" : others}`;
}

export function setUpTools() {
  const buttons = Object.entries(TOOLS).map(([name, tool]) => {
    const words = name[0].toUpperCase() + name.slice(1);
    const icon = svg("svg", { viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: tool.icon }));
    const click = () => {
      inTurn(() => useTool(name));
      state.tool = name;
      byId("canvas").focus();
    };
    return html("button", { type: "button", name, click, title: `${words} (${tool.key.toUpperCase()})` }, icon, words);
  });
  byId("tools").append(...buttons);
  on(["tool", "opened"], () => {
    for (const each of buttons) each.setAttribute("aria-pressed", String(each.name === state.tool));
  });
  on(["opened"], () => spots.splice(0));
  on(["tool", "selected", "frame"], drawHint);
}
