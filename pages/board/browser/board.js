// Draws what board.py sends, which joins the scripts of this folder into one module.
// All text goes in through textContent.

const boards = new WeakMap();
const COMMIT_AFTER_KEY_MS = 350;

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
      this.follow();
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
  follow() {
    const { slider, readout } = this.data;
    const stop = Number(this.range.value);
    this.root.classList.add("rc-moved");
    this.status.textContent = `${slider.symbol} = ${slider.labels[stop]}${slider.dragging}`;
    this.range.ariaValueText = slider.labels[stop];
    readout?.lines.forEach((line, i) =>
      line.steps[stop]?.forEach((text, j) => (this.table.rows[i + 1].cells[j].lastChild.textContent = text)),
    );
    for (const plot of this.root.querySelectorAll(".rc-plot")) {
      plot.moving?.forEach(({ index, steps }) => move(plot, index, steps.map(([axis, row]) => [axis, row(stop)])));
    }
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
        if (column === 0 && line.style) swatch(cell, line.style.colour, line.style.dash, 3);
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
    if (plot.layout && plot.clientWidth && plot.layout.width !== plot.clientWidth) {
      window.Plotly.relayout(plot, { width: plot.clientWidth });
    }
  }

  drawChart(plot, chart, unlisted) {
    const { Plotly } = window;
    const paper = this.theme.background;
    const axis = { gridcolor: "rgba(141,148,158,0.18)", linecolor: "rgba(141,148,158,0.6)", showline: true };
    // Traces with no points come last, and are there only for the legend.
    const drawn = chart.data.filter((trace) => trace.x?.[0] !== null);
    plot.chart = chart;
    plot.moving = drawn.flatMap(({ steps }, index) => (steps ? [{ index, steps: Object.entries(steps).map(([axis, rows]) => [axis, rowsOf(rows)]) }] : []));
    const listed = [...chart.data, ...(chart.layout.shapes ?? [])]
      .map((trace) => [drawn.indexOf(trace), trace])
      .filter(([, { name, showlegend }]) => name && showlegend !== false && !unlisted.has(name));
    plot.previousSibling.replaceChildren();
    add(plot.previousSibling, "strong", "", chart.title);
    drawLegend(plot.previousSibling, listed, (index, visible) => Plotly.restyle(plot, { visible }, index));
    const layout = {
      margin: { l: 62, r: 10, t: 6, b: 46 },
      ...structuredClone(chart.layout),
      width: plot.width,
      height: parseInt(plot.style.height),
      showlegend: false,
      font: { color: this.theme.color, family: this.theme.fontFamily, size: 13 },
      paper_bgcolor: paper,
      plot_bgcolor: paper,
      modebar: { bgcolor: paper, color: "#8d949e", activecolor: this.theme.color },
      // A finger must be able to scroll the page.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    };
    for (const name of ["xaxis", "yaxis"]) layout[name] = { ...axis, ...layout[name] };
    this.config ??= {
      displaylogo: false,
      doubleClick: "reset",
      modeBarButtons: [[{ name: "Save as PNG", icon: Plotly.Icons.camera, click: savePicture }, "zoom2d", "pan2d", "autoScale2d"]],
    };
    return Plotly.react(plot, drawn.map(({ steps, ...trace }) => unpackAll(trace)), layout, this.config);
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
    // Everything is measured before anything is drawn, so that the browser lays the page out once.
    const style = getComputedStyle(this.root);
    this.theme = { color: style.color, fontFamily: style.fontFamily, background: style.getPropertyValue("--st-background-color") };
    for (const plot of this.root.querySelectorAll(".rc-plot")) plot.width = plot.clientWidth;
    // The table is the legend of the methods, so only the first chart repeats them.
    const inTable = data.readout?.lines.map((line) => line.cells[0]) ?? [];
    const drawn = data.rows.flatMap((row, i) =>
      row.charts.map((chart, j) => {
        const unlisted = new Set(data.unlisted.concat(i + j ? inTable : []));
        return this.drawChart(this.rows[i].children[j].lastChild, chart, unlisted);
      }),
    );
    await Promise.all(drawn);
    if (this.moved !== undefined && data.slider) this.follow();
    this.root.dataset.ready = ++Board.draws;
  }

  static draws = 0;
}

export default function ({ data, parentElement, setTriggerValue }) {
  if (!boards.has(parentElement)) boards.set(parentElement, new Board(parentElement));
  const board = boards.get(parentElement);
  board.draw(JSON.parse(new TextDecoder().decode(data)), setTriggerValue);
  return () => {
    board.discard(board.root);
    boards.delete(parentElement);
  };
}
