const FAR = 5000; // Pixels. A curve beyond this is far outside its frame.

// Give a trace new values, and shift what Plotly has drawn for it. Plotly.animate would recompute every trace of the
// chart, which takes several frames. A browser test holds this to what Plotly draws once the slider is let go.
function move(plot, index, values) {
  const trace = Object.assign(plot.data[index], Object.fromEntries(values));
  const { uid, xaxis, yaxis } = plot._fullData[index];
  const [across, up] = [xaxis, yaxis].map((id) => plot._fullLayout[`${id[0]}axis${id.slice(1)}`]);
  const pixel = (axis, value) => Math.max(-FAR, Math.min(FAR, axis.c2p(value, true) ?? FAR));
  const place = (i) => `${pixel(across, trace.x[i])},${pixel(up, trace.y[i])}`;
  const group = plot.querySelector(`.trace${uid}`);
  group?.querySelector(".js-line")?.setAttribute("d", `M${trace.y.map((_, i) => place(i)).join("L")}`);
  group?.querySelectorAll(".point").forEach((point) => point.setAttribute("transform", `translate(${place(point.__data__.i)})`));
}
