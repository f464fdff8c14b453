// Paints a chart onto a canvas over Plotly's own, for as long as a slider moves. Plotly takes several frames to redraw
// one chart. The canvas takes the size and the places of the axes from Plotly's _fullLayout, and a browser test holds
// it to what Plotly draws once the slider is let go.

import { clamp } from "./elements.js";
import { paintPicture } from "./pictures.js";
import { ticksOf } from "./ticks.js";

const FAR = 5000; // Pixels. A curve beyond this is far outside its frame.
export const GRID = "rgba(141,148,158,0.18)";
export const AXIS_LINE = "rgba(141,148,158,0.6)";
const CORNERS = {
  diamond: [[1.3, 0], [0, 1.3], [-1.3, 0], [0, -1.3]],
  square: [[1, 1], [-1, 1], [-1, -1], [1, -1]],
  "triangle-up": [[-1.15, 0.5], [1.15, 0.5], [0, -1]],
  star: Array.from({ length: 10 }, (_, i) => [Math.sin, Math.cos].map((f) => -(i % 2 ? 0.53 : 1.4) * f((i * Math.PI) / 5))),
};

// From a value to a pixel, and back.
export function scaleOf(axis, [low, high]) {
  const upward = axis._id[0] === "y";
  const [start, length] = upward ? [axis._offset + axis._length, -axis._length] : [axis._offset, axis._length];
  const place = (linear) => start + clamp((length * (linear - low)) / (high - low), -FAR, FAR);
  const pixel = axis.type === "log" ? (value) => place(Math.log10(Math.max(value, 0))) : place;
  return { axis, range: [low, high], place, pixel, linear: (at) => low + ((at - start) / length) * (high - low) };
}

// The range that holds the traces, for an axis that names none.
export function fittedRange(axis, traces) {
  const values = traces.flatMap((trace) => Array.from(trace[axis._id[0]] ?? []));
  const linear = (axis.type === "log" ? values.map(Math.log10) : values).filter(Number.isFinite);
  const [low, high] = [Math.min, Math.max].map((end) => linear.reduce((a, b) => end(a, b), linear[0]));
  return high > low ? [low - 0.055 * (high - low), high + 0.055 * (high - low)] : axis.range;
}

function paintLabel(pen, [, text, exponent = ""], x, y, align, { size, family }) {
  const fonts = [`${size}px ${family}`, `${0.7 * size}px ${family}`];
  const widths = [text, exponent].map((part, i) => Object.assign(pen, { font: fonts[i] }).measureText(part).width);
  const left = x - align * (widths[0] + widths[1]);
  Object.assign(pen, { font: fonts[0] }).fillText(text, left, y);
  Object.assign(pen, { font: fonts[1] }).fillText(exponent, left + widths[0], y - 0.42 * size);
}

function paintAxes(pen, x, y, theme, inset) {
  const [left, top, width, height] = [x.axis._offset, y.axis._offset, x.axis._length, y.axis._length];
  const rule = (colour, ...box) => Object.assign(pen, { fillStyle: colour }).fillRect(...box);
  const label = (...where) => paintLabel(Object.assign(pen, { fillStyle: theme.color }), ...where);
  // Plotly sets powers of ten a quarter larger.
  const font = ({ axis, range }) => ({ ...axis.tickfont, size: axis.tickfont.size * (axis.type === "log" && range[1] - range[0] > 2 ? 1.25 : 1) });
  if (inset) rule(theme.background, left, top, width, height);
  for (const tick of inset ? [] : ticksOf(x.axis, x.range)) {
    rule(GRID, Math.round(x.place(tick[0]) - 0.5), top, 1, height);
    label(tick, x.place(tick[0]), top + height + font(x).size + 1.5, 0.5, font(x));
  }
  for (const tick of ticksOf(y.axis, y.range)) {
    if (!inset) rule(GRID, left, Math.round(y.place(tick[0]) - 0.5), width, 1);
    label(tick, left - 1.5, y.place(tick[0]) + 0.35 * font(y).size, 1, font(y));
  }
  rule(AXIS_LINE, left - 1, top, 1, height);
  rule(AXIS_LINE, left - 1, top + height, width + 1, 1);
  if (inset) Object.assign(pen, { strokeStyle: AXIS_LINE, lineWidth: 1 }).strokeRect(left - 0.5, top - 0.5, width + 1, height + 1);
}

function outline(pen, points) {
  let drawing = false;
  for (const [x, y] of points) {
    const finite = Number.isFinite(x + y);
    if (finite) pen[drawing ? "lineTo" : "moveTo"](x, y);
    drawing = finite;
  }
}

function paintMarks(pen, points, marker) {
  points.forEach(([x, y], i) => {
    const [symbol, size, colour] = [marker.symbol, marker.size, marker.color].map((value) => (Array.isArray(value) ? value[i] : value));
    const corners = CORNERS[symbol.replace("-open", "")];
    pen.beginPath();
    if (corners) outline(pen, corners.map(([across, down]) => [x + (across * size) / 2, y + (down * size) / 2]));
    else pen.arc(x, y, size / 2, 0, 2 * Math.PI);
    pen.closePath();
    Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth: 1.2 })[symbol.endsWith("-open") ? "stroke" : "fill"]();
  });
}

function paintTrace(pen, trace, before, x, y) {
  const place = ({ x: across, y: up }) => up.map((value, i) => [x.pixel(across[i]), y.pixel(value)]);
  const points = place(trace);
  if (trace.type === "bar") {
    const width = 0.8 * (x.pixel(1) - x.pixel(0));
    pen.fillStyle = trace.marker.color;
    points.forEach(([across, top]) => pen.fillRect(across - width / 2, top, width, y.pixel(0) - top));
    return points;
  }
  if (trace.fill) {
    pen.beginPath();
    outline(pen, [...points, ...place(before).reverse()]);
    Object.assign(pen, { fillStyle: trace.fillcolor }).fill();
  }
  if (trace.mode.includes("lines") && trace.line.width) {
    pen.beginPath();
    outline(pen, points);
    pen.setLineDash((trace.line.dash ?? "").split(",").map(parseFloat).filter(Number.isFinite));
    Object.assign(pen, { strokeStyle: trace.line.color, lineWidth: trace.line.width, lineJoin: "bevel" }).stroke();
    pen.setLineDash([]);
  }
  if (trace.mode.includes("markers")) paintMarks(pen, points, trace.marker);
  return points;
}

function penOver(plot, theme) {
  const { width, height } = plot._fullLayout;
  if (!plot.canvas) {
    const [lower] = plot.querySelectorAll(".main-svg");
    plot.canvas = Object.assign(document.createElement("canvas"), { width: width * devicePixelRatio, height: height * devicePixelRatio });
    Object.assign(plot.canvas.style, { width: `${width}px`, height: `${height}px` });
    // The titles of the axes are in Plotly's upper layer, and stay.
    lower.after(plot.canvas);
    plot.classList.add("rc-painted");
  }
  const pen = plot.canvas.getContext("2d", { alpha: false, willReadFrequently: true });
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  Object.assign(pen, { fillStyle: theme.background }).fillRect(0, 0, width, height);
  return pen;
}

// `ranges` has those of the axes that are not to stay as Plotly has them.
export function paint(plot, traces, ranges, theme) {
  const layout = plot._fullLayout;
  const pen = penOver(plot, theme);
  const hidden = plot.hiddenNames ?? new Set();
  const drawn = [];
  for (const number of layout.xaxis2 ? ["", "2"] : [""]) {
    const [across, up] = [layout[`xaxis${number}`], layout[`yaxis${number}`]];
    const within = (axis, pixel) => axis._offset < pixel && pixel < axis._offset + axis._length;
    // An inset gives way to curves that move under it.
    const covers = drawn.some(([left, top]) => within(across, left) && within(up, top));
    plot.classList.toggle("rc-no-inset", covers);
    if (covers) break;
    const [x, y] = [scaleOf(across, ranges.xaxis ?? across.range), scaleOf(up, ranges[`yaxis${number}`] ?? up.range)];
    if (across.visible) paintAxes(pen, x, y, theme, Boolean(number));
    pen.save();
    pen.beginPath();
    pen.rect(across._offset, up._offset, across._length, up._length);
    pen.clip();
    traces.forEach((trace, i) => {
      if (trace.type === "picture") paintPicture(pen, trace, plot._fullData[0].colorscale, x, y);
      else if ((trace.xaxis ?? "x") === `x${number}` && !hidden.has(trace.name)) drawn.push(...paintTrace(pen, trace, traces[i - 1], x, y));
    });
    pen.restore();
  }
  plot.data = traces;
  plot.repaint = () => paint(plot, traces, ranges, theme);
}

export function unpaint(plot) {
  plot.canvas?.remove();
  plot.canvas = plot.camera = undefined;
  plot.classList.remove("rc-painted", "rc-no-inset");
}
