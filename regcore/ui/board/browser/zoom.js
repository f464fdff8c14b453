// Zooming pictures together, and keeping a zoom when a board is drawn again.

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

// A chart keeps its own zoom while its board has the same subject, and it has the same axes.
function subjectOf(board, plot) {
  const { meta, xaxis, yaxis } = plot.chart.layout;
  return meta !== LINKED && board.data?.subject && JSON.stringify([board.data.subject, xaxis.title, xaxis.type, yaxis.title]);
}

function watchZoom(board, plot) {
  if (plot.watched) return;
  plot.watched = true;
  plot.on("plotly_relayout", (change) => {
    const names = Object.keys(change).filter((name) => name.includes("range"));
    if (board.zooming || !names.length) return;
    // A drag sets the ends of a range one by one. A double click or a button resets it whole.
    const dragged = names.every((name) => name.endsWith("]"));
    plot.zoom = dragged ? { subject: subjectOf(board, plot), ranges: { ...plot.zoom?.ranges, ...change } } : undefined;
  });
}

export async function keepZoom(board) {
  board.zooming = true;
  for (const plot of board.plots) if (!plot.zoom?.subject || plot.zoom.subject !== subjectOf(board, plot)) plot.zoom = undefined;
  const zoomed = board.plots.filter((plot) => zoomOf(plot) ?? plot.zoom);
  await Promise.all(zoomed.map((plot) => window.Plotly.relayout(plot, structuredClone((zoomOf(plot) ?? plot.zoom).ranges))));
  board.zooming = false;
  board.plots.forEach((plot) => (linkZoom(board, plot), watchZoom(board, plot)));
}
