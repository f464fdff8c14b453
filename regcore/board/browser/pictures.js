// Pictures: painting one during a drag, and zooming them together.

const LINKED = "zooms with the others";

// The 256 colours of one of Plotly's colour scales, as red, green, blue and opacity.
function colourTable(scale) {
  const pen = new OffscreenCanvas(256, 1).getContext("2d");
  pen.fillStyle = pen.createLinearGradient(0, 0, 256, 0);
  scale.forEach(([place, colour]) => pen.fillStyle.addColorStop(place, colour));
  pen.fillRect(0, 0, 256, 1);
  return new Uint32Array(pen.getImageData(0, 0, 256, 1).data.buffer);
}

const colourTables = new Map();

// Each row of `levels` has one value a pixel, or three.
function paintPicture(pen, { levels, width }, scale, x, y) {
  const picture = new ImageData(width, levels.length);
  const pixels = new Uint32Array(picture.data.buffer);
  if (scale && !colourTables.has(String(scale))) colourTables.set(String(scale), colourTable(scale));
  const table = colourTables.get(String(scale));
  levels.forEach((row, i) => {
    for (let j = 0; j < width; j++) {
      pixels[i * width + j] = table ? table[row[j]] : 0xff000000 | (row[3 * j + 2] << 16) | (row[3 * j + 1] << 8) | row[3 * j];
    }
  });
  const source = new OffscreenCanvas(width, levels.length);
  source.getContext("2d", { willReadFrequently: true }).putImageData(picture, 0, 0);
  // Zoomed in, the picture's edges lie far outside the frame, so its corner is not clamped as a curve's would be.
  const [across, down] = [x, y].map(({ linear }) => 1 / (linear(1) - linear(0)));
  pen.imageSmoothingEnabled = false;
  pen.drawImage(source, (-0.5 - x.linear(0)) * across, (-0.5 - y.linear(0)) * down, width * across, levels.length * down);
}

// The zoom lasts as long as the pictures keep their size. It is on the window, since Streamlit may mount a board anew.
function zoomOf(plot) {
  const { meta, xaxis, yaxis } = plot.chart.layout;
  return meta === LINKED && window.regcoreZoom?.whole === String([xaxis.range, yaxis.range]) ? window.regcoreZoom : undefined;
}

function linkZoom(board, plot) {
  if (plot.linked) return;
  plot.linked = true;
  plot.on("plotly_relayout", (change) => {
    const { meta, xaxis, yaxis } = plot.chart.layout;
    if (meta !== LINKED || board.zooming || !Object.keys(change).some((name) => name.includes("range"))) return;
    const ranges = { "xaxis.range": [...plot._fullLayout.xaxis.range], "yaxis.range": [...plot._fullLayout.yaxis.range] };
    window.regcoreZoom = { whole: String([xaxis.range, yaxis.range]), ranges };
    board.zooming = true;
    const others = board.plots.filter((other) => other !== plot && zoomOf(other));
    Promise.all(others.map((other) => window.Plotly.relayout(other, structuredClone(ranges)))).finally(() => (board.zooming = false));
  });
}

async function keepZoom(board) {
  board.zooming = true;
  const zoomed = board.plots.filter(zoomOf);
  await Promise.all(zoomed.map((plot) => window.Plotly.relayout(plot, structuredClone(zoomOf(plot).ranges))));
  board.zooming = false;
  board.plots.forEach((plot) => linkZoom(board, plot));
}
