// Plots. Each stands beside a table or figures that say the same, so it is one image to a screen reader.

import { svg } from "./dom.js";

const MARGIN = { left: 52, right: 20, top: 12, bottom: 44 };
const SHARES = [0, 0.25, 0.5, 0.75, 1].map((share) => [share, `${share * 100}%`]);

/** Positions and ticks are shares of an axis. `draw` is given the functions that turn them into pixels. */
function plot({ description, height, xTitle, yTitle, xTicks }, draw) {
  const width = Math.min(document.getElementById("main").clientWidth - 88, 1120);
  const x = (share) => MARGIN.left + share * (width - MARGIN.left - MARGIN.right);
  const y = (share) => height - MARGIN.bottom - share * (height - MARGIN.top - MARGIN.bottom);
  const text = (content, attributes) => svg("text", { "text-anchor": "middle", ...attributes }, content);
  return svg("svg.plot", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": description },
    SHARES.map(([share, label]) => [
      svg("line", { x1: x(0), x2: x(1), y1: y(share), y2: y(share) }),
      text(label, { x: x(0) - 8, y: y(share) + 4, "text-anchor": "end" }),
    ]),
    xTicks.map(([share, label]) => text(label, { x: x(share), y: y(0) + 20, "text-anchor": share > 0.9 && label.length > 4 ? "end" : "middle" })),
    text(xTitle, { x: x(0.5), y: height - 4 }),
    text(yTitle, { transform: `translate(10 ${y(0.5)}) rotate(-90)` }),
    draw(x, y));
}

/** A point is { x, y, size, kind, title, href }, the first three from 0 to 1. */
export const scatter = (axes, points) =>
  plot({ height: 260, xTicks: SHARES, ...axes }, (x, y) =>
    points.map((point) => svg("circle", {
      cx: x(point.x), cy: y(point.y), r: 3 + 7 * point.size, class: point.kind, onclick: () => location.assign(point.href),
    }, svg("title", point.title))));

/** A line is { kind, points }, with each point as [x, y]. */
export const lines = (axes, series) =>
  plot({ height: 220, ...axes }, (x, y) =>
    series.map(({ kind, points }) =>
      svg("polyline", { class: kind, points: points.map(([across, up]) => `${x(across)},${y(up)}`).join(" ") })));
