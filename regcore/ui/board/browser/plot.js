// One chart of a board: drawn by Plotly at rest, and by painter.js while a slider moves.

import { BRUSH_HINTS, brushOf } from "./brush.js";
import { add } from "./elements.js";
import { drawLegend, savePicture } from "./legend.js";
import { AXIS_LINE, fittedRange, GRID, paint, unpaint } from "./painter.js";
import { asPicture } from "./pictures.js";
import { rowsOf, unpackAll } from "./unpack.js";

// Traces with no points come last, and are there only for the legend.
function withPoints(traces) {
  return traces.filter((trace) => trace.x?.[0] !== null);
}

function drawCaption(plot, title, traces) {
  const listed = [...traces, ...(plot.chart.layout.shapes ?? [])].filter(
    ({ name, showlegend }) => name && showlegend !== false && !plot.unlisted.has(name),
  );
  const caption = plot.previousSibling;
  const written = JSON.stringify([title, listed.map(({ name, line }) => [name, line])]);
  if (caption.written === written) return;
  caption.written = written;
  caption.replaceChildren();
  add(caption, "strong", "", title);
  if (plot.pencil) caption.append(plot.pencil);
  if (brushOf(plot.chart)) add(caption, "span", "rc-hint", BRUSH_HINTS[brushOf(plot.chart)]);
  drawLegend(caption, listed, plot);
}

let plotConfig;

export function drawPlot(plot, chart, unlisted, theme) {
  const { Plotly } = window;
  const axis = { gridcolor: GRID, linecolor: AXIS_LINE, showline: true };
  const drawn = withPoints(chart.data);
  // Plotly would keep the margins that the axes of a curve have pushed out, and shrink a picture that takes its place.
  if (plot.chart && plot.chart.layout.xaxis.visible !== chart.layout.xaxis.visible) {
    unpaint(plot);
    Plotly.purge(plot);
    plot.linked = plot.watched = false;
  }
  Object.assign(plot, { chart, unlisted, hiddenNames: new Set() });
  plot.resting = drawn.map(({ steps, ...trace }) => unpackAll(trace));
  plot.steps = drawn.map(({ steps }) => Object.entries(steps ?? {}).map(([name, rows]) => [name, rowsOf(rows)]));
  plot.previousSibling.written = undefined;
  drawCaption(plot, chart.title, chart.data);
  const layout = {
    margin: { l: 62, r: 10, t: 6, b: 46 },
    ...structuredClone(chart.layout),
    width: plot.width,
    height: parseInt(plot.style.height),
    showlegend: false,
    font: { color: theme.color, family: theme.fontFamily, size: 13 },
    paper_bgcolor: theme.background,
    plot_bgcolor: theme.background,
    // Without a pointer that hovers, the bar is always there, and must not hide the curves.
    modebar: { bgcolor: matchMedia("(hover: none)").matches ? "rgba(0,0,0,0)" : theme.background, color: "#8d949e", activecolor: theme.color },
    // A finger must be able to scroll the page.
    dragmode: brushOf(chart) || matchMedia("(pointer: coarse)").matches ? false : "zoom",
  };
  for (const name of ["xaxis", "yaxis"]) layout[name] = { ...axis, ...layout[name] };
  plotConfig ??= {
    displaylogo: false,
    // The hint after a zoom would cover the sliders.
    showTips: false,
    doubleClick: "reset",
    modeBarButtons: [
      [
        { name: "Save as PNG", icon: Plotly.Icons.camera, click: (own) => savePicture(own, "png") },
        { name: "Save as SVG", icon: Plotly.Icons.disk, click: (own) => savePicture(own, "svg") },
        ...["zoom2d", "pan2d", "autoScale2d"],
      ],
    ],
  };
  unpaint(plot);
  return Plotly.react(plot, plot.resting.map((trace) => ({ ...trace })), layout, plotConfig);
}

// Back from a painted stop to what Plotly drew, which still lies under it.
export function restPlot(plot) {
  if (!plot.canvas) return;
  unpaint(plot);
  drawCaption(plot, plot.chart.title, plot.chart.data);
  const visible = plot.resting.map(({ name }) => !plot.hiddenNames.has(name));
  plot.data = plot.resting.map((trace, i) => ({ ...trace, visible: visible[i] }));
  if (plot._fullData.some((trace, i) => trace.visible !== visible[i])) window.Plotly.redraw(plot);
}

// The chart at one stop of the slider whose steps its traces hold.
export function paintStep(plot, stop, theme) {
  if (!plot.steps.some((steps) => steps.length)) return;
  const moved = (trace, i) => ({ ...trace, ...Object.fromEntries(plot.steps[i].map(([name, row]) => [name, row(stop)])) });
  drawCaption(plot, plot.chart.titles[stop] ?? plot.chart.title, plot.chart.data);
  paint(plot, plot.resting.map((trace, i) => (trace.z ? asPicture(moved(trace, i), trace.z[0].length) : moved(trace, i))), {}, theme);
}

// The chart as the server drew it for one stop. Axes that only widen let the eye follow a curve across them.
export function paintFrame(plot, { title, data, ranges }, follow, theme) {
  const traces = withPoints(data);
  const camera = (plot.camera ??= {});
  for (const name of ["xaxis", "yaxis"]) {
    const axis = plot._fullLayout[name];
    const given = plot.chart.layout[name].range;
    const zoomed = given ? String(given) !== String(axis.range) : !axis.autorange;
    if (zoomed || plot.chart.axes === "hold") continue;
    const [now, wanted] = [camera[name] ?? axis.range, ranges[name] ?? fittedRange(axis, traces)];
    const widened = [Math.min(now[0], wanted[0]), Math.max(now[1], wanted[1])];
    camera[name] = follow || plot.chart.axes === "follow" ? wanted : widened;
  }
  drawCaption(plot, title, data);
  paint(plot, traces, { ...camera, yaxis2: ranges.yaxis2 }, theme);
}
