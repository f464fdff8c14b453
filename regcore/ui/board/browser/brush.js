// Dragging across a chart whose layout has the meta "brush:NAME" sends NAME with the two ends.

import { add, clamp } from "./elements.js";
import { scaleOf } from "./painter.js";

const LEAST_DRAG_PX = 8;
export const BRUSH_HINTS = { area: "drag across for an area", range: "drag across to crop", cell: "click a cell to open it in Explore" };

export function brushOf(chart) {
  return /^brush:(\w+)$/.exec(chart.layout.meta)?.[1];
}

// The cells of a map lie at whole numbers. A click sends the column and the row of one.
function sendCell(plot, { clientX, clientY }, send) {
  const { xaxis, yaxis } = plot._fullLayout;
  const { left, top } = plot.getBoundingClientRect();
  const cell = [[xaxis, clientX - left], [yaxis, clientY - top]].map(([axis, at]) => Math.round(scaleOf(axis, axis.range).linear(at)));
  // A finger that scrolls the page cancels its pointer.
  const listening = new AbortController();
  addEventListener("pointercancel", () => listening.abort(), { signal: listening.signal });
  addEventListener("pointerup", () => (listening.abort(), send("cell", cell.join("_"))), { signal: listening.signal });
}

export function startBrush(plot, down, send) {
  const name = plot.chart && brushOf(plot.chart);
  // A drag mode from Plotly's own bar takes over.
  if (!name || down.button || plot._fullLayout.dragmode || !down.target.matches(".nsewdrag")) return;
  const { xaxis, yaxis } = plot._fullLayout;
  if (name === "cell") return sendCell(plot, down, send);
  const across = ({ clientX }) => clamp(clientX - plot.getBoundingClientRect().left, xaxis._offset, xaxis._offset + xaxis._length);
  const ends = (event) => [across(down), across(event)].sort((a, b) => a - b);
  const shade = add(plot, "div", "rc-brush");
  const listening = new AbortController();
  const on = (type, listener) => addEventListener(type, listener, { signal: listening.signal });
  const stop = () => (listening.abort(), shade.remove());
  on("pointercancel", stop);
  on("pointermove", (event) => {
    const [left, right] = ends(event);
    shade.style.cssText = `left: ${left}px; width: ${right - left}px; top: ${yaxis._offset}px; height: ${yaxis._length}px`;
  });
  on("pointerup", (event) => {
    stop();
    const [left, right] = ends(event);
    if (right - left < LEAST_DRAG_PX) return;
    const { linear } = scaleOf(xaxis, xaxis.range);
    const value = (pixel) => (xaxis.type === "log" ? 10 ** linear(pixel) : linear(pixel));
    // As many digits as a pixel resolves.
    const digits = (pixel) => clamp(Math.ceil(Math.log10(Math.abs(value(pixel) / (value(pixel + 1) - value(pixel))))) + 1, 1, 15);
    send(name, [left, right].map((pixel) => Number(value(pixel).toPrecision(digits(pixel)))).join("_"));
  });
}
