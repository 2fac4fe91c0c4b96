// One quantity over the motion, with a cursor at the pose.

import { fit } from "./camera.js";
import { byId, byIdAs, html, svg, through } from "./dom.js";
import { redraw } from "./frames.js";
import { on, state } from "./state.js";

const [LEFT, RIGHT, ABOVE, BELOW] = [56, 72, 10, 22];

function drawCurve() {
  const [element, chart] = [byId("curve"), state.frame?.chart];
  if (!chart) return element.replaceChildren();
  const { width, height } = element.getBoundingClientRect();
  /** @param {Place} shares @returns {Place} */
  const at = ([across, up]) => [LEFT + across * (width - LEFT - RIGHT), height - BELOW - up * (height - ABOVE - BELOW)];
  /** @param {Place} from @param {Place} to @param {string} look */
  const line = (from, to, look) => svg("path", { class: look, d: through([at(from), at(to)]) });
  /** @param {Place} shares @param {Place} shift @param {string} anchor @param {string} words */
  const label = (shares, shift, anchor, words) =>
    svg("text", { x: at(shares)[0] + shift[0], y: at(shares)[1] + shift[1], "text-anchor": anchor }, words);

  element.replaceChildren(
    ...chart.across.flatMap(([x, words]) => [line([x, 0], [x, 1], "rule"), label([x, 0], [0, 15], "middle", words)]),
    ...chart.up.flatMap(([y, words]) => [line([0, y], [1, y], "rule"), label([0, y], [-6, 4], "end", words)]),
    label([1, 0], [18, 15], "start", chart.x),
    label([1, 1], [8, 4], "start", chart.unit),
    ...chart.lines.map((each) => svg("path", { class: "curve", d: through(each.map(at)) })),
  );
  if (!chart.cursor) return;
  const [[across], [cx, cy]] = [chart.cursor, at(chart.cursor)];
  element.append(line([across, 0], [across, 1], "cursor"), svg("circle", { cx, cy, r: 4 }));
}

export function setUpChart() {
  const menu = byIdAs("plotted", HTMLSelectElement);
  let chosen = "";
  on(["description"], () => {
    const names = state.description?.plottable ?? [];
    // The last link or slider is most often the output.
    const positions = names.slice(
      0,
      Math.max(
        names.findIndex((name) => name.endsWith(".x")),
        1,
      ),
    );
    const usual = positions.findLast((name) => !name.includes(".")) ?? positions.at(-1);
    state.plotted = names.includes(chosen) ? chosen : (usual ?? "");
    menu.replaceChildren(...names.map((name) => html("option", { selected: name === state.plotted }, name)));
  });
  menu.addEventListener("change", () => {
    chosen = menu.value;
    state.plotted = chosen;
    redraw();
  });
  on(["show"], () => {
    if (byId("chart").hidden !== state.show.has("chart")) return;
    byId("chart").hidden = !state.show.has("chart");
    fit();
  });
  on(["frame", "camera"], drawCurve);
}
