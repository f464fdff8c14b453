// Draws what board.py sends. All text goes in through textContent.

const boards = new WeakMap();
const COMMIT_AFTER_KEY_MS = 350;
const TITLE_HEIGHT = 26;
const CONFIG = {
  displaylogo: false,
  modeBarButtons: [["toImage", "zoom2d", "pan2d", "autoScale2d", "resetScale2d"]],
  toImageButtonOptions: { scale: 2, filename: "regcore" },
  doubleClick: "reset",
};
const AT_ONCE = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };

function add(parent, tag, className, text) {
  const element = parent.appendChild(document.createElement(tag));
  if (className) element.className = className;
  if (text !== undefined) element.textContent = text;
  return element;
}

function loadPlotly(path) {
  window.regcorePlotly ??= new Promise((resolve, reject) => {
    const own = document.querySelector('script[src*="static/js/"]');
    const script = add(document.head, "script");
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      window.regcorePlotly = undefined;
      reject(new Error("The charts could not be loaded. Reload the page."));
    };
    script.src = new URL(path, own ? own.src.split("static/js/")[0] : location.href);
  });
  return window.regcorePlotly;
}

// Typed arrays from base64: a list of rows where there is a shape.
function unpack(value) {
  if (!value?.bdata) return value?.dtype ? [] : value;
  const bytes = Uint8Array.fromBase64?.(value.bdata) ?? Uint8Array.from(atob(value.bdata), (c) => c.charCodeAt(0));
  const flat = new (value.dtype === "f4" ? Float32Array : Float64Array)(bytes.buffer);
  if (!value.shape) return flat;
  const [count, width] = value.shape.split(",").map(Number);
  return Array.from({ length: count }, (_, i) => flat.subarray(i * width, (i + 1) * width));
}

function unpackAll(object) {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, unpack(value)]));
}

function swatch(cell, style) {
  const svg = cell.appendChild(document.createElementNS("http://www.w3.org/2000/svg", "svg"));
  const path = svg.appendChild(document.createElementNS(svg.namespaceURI, "path"));
  path.setAttribute("d", "M0 5H30");
  Object.assign(path.style, { stroke: style.colour, strokeWidth: 3, strokeDasharray: style.dash.replace("solid", "none") });
}

class Board {
  constructor(parent) {
    this.root = add(parent, "div", "rc-board");
    const top = add(this.root, "div", "rc-top");
    this.table = add(add(top, "div", "rc-scroll"), "table");
    this.control = add(top, "div", "rc-slider");
    const heading = add(this.control, "div", "rc-status");
    this.status = add(heading, "span");
    this.reset = add(heading, "button");
    this.range = Object.assign(add(this.control, "input"), { type: "range", min: 0, step: 1 });
    this.ends = add(this.control, "div", "rc-ends");
    this.warnings = add(this.root, "div", "rc-warnings");
    this.rows = [];
    this.sizes = new ResizeObserver((entries) => entries.forEach(({ target }) => this.fit(target)));

    this.range.onpointerdown = () => (this.held = true);
    this.range.onpointerup = this.range.onpointercancel = () => (this.held = false);
    this.range.onkeydown = () => (this.keyed = true);
    this.range.oninput = () => {
      this.moved = this.data.slider.stops[this.range.value];
      this.frame ??= requestAnimationFrame(() => this.follow());
    };
    this.range.onchange = () => {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.commit(), this.keyed ? COMMIT_AFTER_KEY_MS : 0);
    };
    this.reset.onclick = () => this.send("slide", { value: null });
  }

  commit() {
    this.timer = this.keyed = undefined;
    if (this.moved !== undefined) this.send("slide", { value: this.moved });
  }

  // Move every curve, mark and number to the slider's stop.
  async follow() {
    this.frame = undefined;
    const { slider, readout } = this.data;
    const stop = Number(this.range.value);
    this.root.classList.add("rc-moved");
    this.status.textContent = `${slider.symbol} = ${slider.labels[stop]}${slider.dragging}`;
    this.range.ariaValueText = slider.labels[stop];
    readout?.lines.forEach((line, i) =>
      line.steps[stop]?.forEach((text, j) => (this.table.rows[i + 1].cells[j].lastChild.textContent = text)),
    );
    const moves = [...this.root.querySelectorAll(".rc-plot")].filter((plot) => plot.moving?.length).map((plot) => {
      const data = plot.moving.map(({ steps }) =>
        Object.fromEntries(Object.entries(steps).map(([axis, rows]) => [axis, rows[stop]])),
      );
      return window.Plotly.animate(plot, { data, traces: plot.moving.map(({ index }) => index) }, AT_ONCE);
    });
    await Promise.allSettled(moves);
    this.root.dataset.stop = stop;
  }

  drawTable(readout) {
    this.table.replaceChildren();
    this.table.parentElement.hidden = !readout;
    if (!readout) return;
    this.table.style.whiteSpace = readout.wrap ? "normal" : "";
    const head = add(this.table, "tr");
    readout.header.forEach((text) => add(head, "th", "", text));
    for (const line of readout.lines) {
      const row = add(this.table, "tr");
      line.cells.forEach((text, column) => {
        const cell = add(row, "td");
        if (column === 0 && line.style) swatch(cell, line.style);
        add(cell, "span", "", text);
      });
      row.lastChild.colSpan = readout.header.length - line.cells.length + 1;
    }
  }

  drawSlider(slider) {
    this.control.hidden = !slider;
    if (!slider) return;
    this.range.max = slider.stops.length - 1;
    this.range.ariaLabel = slider.symbol;
    this.range.ariaValueText = slider.status;
    this.status.textContent = slider.status;
    this.reset.textContent = slider.reset;
    this.reset.hidden = !slider.reset;
    this.ends.replaceChildren();
    [slider.labels[0], `drag to set ${slider.symbol} by hand`, slider.labels.at(-1)].forEach((text) =>
      add(this.ends, "span", "", text),
    );
    if (!this.held && !this.timer) {
      this.range.value = slider.position;
      this.moved = undefined;
    }
  }

  arrange(rows) {
    for (const surplus of this.rows.splice(rows.length)) this.discard(surplus);
    rows.forEach((row, i) => {
      const element = (this.rows[i] ??= add(this.root, "div", "rc-row"));
      while (element.children.length > row.charts.length) this.discard(element.lastChild);
      while (element.children.length < row.charts.length) {
        const figure = add(element, "figure");
        add(figure, "figcaption");
        this.sizes.observe(add(figure, "div", "rc-plot"));
      }
      row.charts.forEach((chart, j) => {
        const figure = element.children[j];
        figure.style.flex = `${row.weights[j] ?? 1} 1 0`;
        figure.style.minWidth = `min(${row.least_width}px, 100%)`;
        figure.firstChild.textContent = chart.title;
        figure.lastChild.style.height = `${row.height}px`;
      });
    });
    // Warnings stand right below the result that they are about.
    this.rows[0]?.after(this.warnings);
  }

  discard(element) {
    for (const plot of element.querySelectorAll(".rc-plot")) {
      this.sizes.unobserve(plot);
      window.Plotly?.purge(plot);
    }
    element.remove();
  }

  fit(plot) {
    if (plot.layout && plot.clientWidth && plot.layout.width !== plot.clientWidth) plot.redraw();
  }

  drawChart(plot, chart, unlisted) {
    const { color, fontFamily } = getComputedStyle(this.root);
    const paper = getComputedStyle(this.root).getPropertyValue("--st-background-color");
    const axis = { gridcolor: "rgba(141,148,158,0.18)", linecolor: "rgba(141,148,158,0.6)", showline: true };
    plot.redraw = () => this.drawChart(plot, chart, unlisted);
    plot.moving = [];
    const traces = chart.data.map(({ steps, ...trace }, index) => {
      if (steps) plot.moving.push({ index, steps: unpackAll(steps) });
      return { ...unpackAll(trace), ...(unlisted.has(trace.name) && { showlegend: false }) };
    });
    const layout = {
      margin: { l: 58, r: 10, t: TITLE_HEIGHT + 4, b: 42 },
      ...structuredClone(chart.layout),
      width: plot.clientWidth,
      height: plot.clientHeight,
      font: { color, family: fontFamily, size: 13 },
      paper_bgcolor: paper,
      plot_bgcolor: paper,
      modebar: { orientation: "v", bgcolor: paper, color: "#8d949e", activecolor: color },
      // A finger must be able to scroll the page.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    };
    // The legend shares the title's line where both fit, and otherwise goes below it.
    const listed = traces.filter((trace) => trace.name && trace.showlegend !== false).concat(layout.shapes ?? []);
    const wanted = listed.reduce((sum, { name }) => sum + 50 + 6.5 * name.replace(/<.*?>/g, "").length, 0);
    if (wanted + plot.previousSibling.offsetWidth + 20 < layout.width) {
      Object.assign(layout.legend, { x: 1, xanchor: "right" });
    } else if (listed.length) {
      layout.margin.t = TITLE_HEIGHT + 8 + 20 * Math.ceil((1.15 * wanted) / (layout.width - 60));
    }
    layout.showlegend = listed.length > 0;
    for (const name of ["xaxis", "yaxis"]) layout[name] = { ...axis, ...layout[name] };
    return window.Plotly.react(plot, traces, layout, CONFIG);
  }

  async draw(data, send) {
    Object.assign(this, { data, send });
    delete this.root.dataset.ready;
    delete this.root.dataset.stop;
    this.root.classList.remove("rc-moved");
    this.drawTable(data.readout);
    this.drawSlider(data.slider);
    this.warnings.replaceChildren();
    data.warnings.forEach((text) => (add(this.warnings, "p", "", text).role = "alert"));
    this.arrange(data.rows);
    try {
      if (data.rows.length) await loadPlotly(data.library);
    } catch (error) {
      add(this.warnings, "p", "", error.message);
      return;
    }
    if (this.data !== data) return;
    // The table is the legend of the methods, so only the first chart repeats them.
    const inTable = data.readout?.lines.map((line) => line.cells[0]) ?? [];
    const drawn = data.rows.flatMap((row, i) =>
      row.charts.map((chart, j) => {
        const unlisted = new Set(data.unlisted.concat(i + j ? inTable : []));
        return this.drawChart(this.rows[i].children[j].lastChild, chart, unlisted);
      }),
    );
    await Promise.all(drawn);
    if (this.moved !== undefined && data.slider) await this.follow();
    this.root.dataset.ready = ++Board.draws;
  }

  static draws = 0;
}

export default function ({ data, parentElement, setTriggerValue }) {
  if (!boards.has(parentElement)) boards.set(parentElement, new Board(parentElement));
  const board = boards.get(parentElement);
  board.draw(data, setTriggerValue);
  return () => {
    board.discard(board.root);
    boards.delete(parentElement);
  };
}
