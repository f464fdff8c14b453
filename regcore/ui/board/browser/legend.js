// Legends, on the page and in a saved picture.

import { add } from "./elements.js";

const GLYPHS = { circle: "●", "circle-open": "○", diamond: "◆", square: "■", "triangle-up": "▲", star: "★" };

export function swatch(parent, colour, dash, width) {
  const svg = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", "svg"));
  const path = svg.appendChild(document.createElementNS(svg.namespaceURI, "path"));
  path.setAttribute("d", "M0 5H30");
  Object.assign(path.style, { stroke: colour, strokeWidth: width, strokeDasharray: dash?.replace("solid", "none") });
}

// A legend in HTML wraps at any width, and spares Plotly a second layout. A click hides or shows its curve.
export function drawLegend(caption, traces, plot) {
  for (const trace of traces) {
    const entry = add(caption, "button");
    if (trace.mode === "markers") add(entry, "span", "", `${GLYPHS[trace.marker.symbol] ?? "●"} `).style.color = trace.marker.color;
    else if (trace.fill || trace.type === "box") swatch(entry, trace.fillcolor ?? trace.marker.color, "solid", 10);
    else swatch(entry, trace.line.color, trace.line.dash, trace.line.width);
    trace.name.split(/<\/?sub>/).forEach((part, i) => add(entry, i % 2 ? "sub" : "span", "", part));
    const index = plot.resting.findIndex(({ name }) => name === trace.name);
    entry.classList.toggle("rc-hidden", plot.hiddenNames.has(trace.name));
    entry.disabled = index < 0;
    entry.onclick = () => {
      const hidden = entry.classList.toggle("rc-hidden");
      plot.hiddenNames[hidden ? "add" : "delete"](trace.name);
      if (plot.canvas) plot.repaint();
      else window.Plotly.restyle(plot, { visible: !hidden }, index);
    };
  }
}

// The picture gets the title and the legend that the page draws in HTML.
export function savePicture(plot, format) {
  const { title, data } = plot.chart;
  const layout = { ...plot.layout, title: { text: title }, showlegend: true, legend: {}, margin: { t: 60 } };
  const traces = plot.data.map((trace, i) => ({ ...trace, showlegend: data[i]?.showlegend }));
  window.Plotly.downloadImage({ data: traces, layout }, { format, width: 900, height: 560, scale: format === "png" ? 2 : 1, filename: title });
}
