// Zooming pictures together.

const LINKED = "zooms with the others";

// It lasts as long as the pictures keep their size, also where a new board takes the place of theirs.
let zoom;

function zoomOf(plot) {
  const { meta, xaxis, yaxis } = plot.chart.layout;
  return meta === LINKED && zoom?.whole === String([xaxis.range, yaxis.range]) ? zoom : undefined;
}

function linkZoom(board, plot) {
  if (plot.linked) return;
  plot.linked = true;
  plot.on("plotly_relayout", (change) => {
    const { meta, xaxis, yaxis } = plot.chart.layout;
    if (meta !== LINKED || board.zooming || !Object.keys(change).some((name) => name.includes("range"))) return;
    const ranges = { "xaxis.range": [...plot._fullLayout.xaxis.range], "yaxis.range": [...plot._fullLayout.yaxis.range] };
    zoom = { whole: String([xaxis.range, yaxis.range]), ranges };
    board.zooming = true;
    const others = board.plots.filter((other) => other !== plot && zoomOf(other));
    Promise.all(others.map((other) => window.Plotly.relayout(other, structuredClone(ranges)))).finally(() => (board.zooming = false));
  });
}

export async function keepZoom(board) {
  board.zooming = true;
  const zoomed = board.plots.filter(zoomOf);
  await Promise.all(zoomed.map((plot) => window.Plotly.relayout(plot, structuredClone(zoomOf(plot).ranges))));
  board.zooming = false;
  board.plots.forEach((plot) => linkZoom(board, plot));
}
