// A board: a table, sliders, warnings and rows of charts. This is all that it and its host say to each other.
//
// The host calls
//   board.draw(message)     with what message.py writes, at first and after every change
//   addStops(message)       of stops.js, with what stops.py writes
//   board.close()           once the board has left the page
// The board calls
//   host.send(name, value)  with what the visitor did. It then waits for a message whose `events` has changed.
//                           Where nothing would answer, a SavedBoard of saved.js takes its place.
//   host.wantStops()        when missingTrack() of stops.js may have a new answer
//   host.loadPlotly()       for a promise that window.Plotly is there
// The host's style sets --rc-text, --rc-background, --rc-accent and --rc-font.

import { startBrush } from "./brush.js";
import { add, addProse, clamp, scrolledAbove } from "./elements.js";
import { Pencil } from "./pencil.js";
import { drawPlot, paintFrame, paintStep } from "./plot.js";
import { Slider } from "./slider.js";
import { openBoards, stopsOf } from "./stops.js";
import { addButton, drawTable, tableAt } from "./table.js";
import { keepZoom } from "./zoom.js";

const PURGE_AFTER_MS = 3000;
const FIT = { rows: 2, least: 0.6, most: 1.6, widthFrom: 700, margin: 8, caption: 30 };

export class Board {
  // What a slider says where the picture cannot follow it.
  notHere = "let go to apply";

  constructor(parent, host) {
    this.host = host;
    this.root = add(parent, "div", "rc-board");
    this.top = add(this.root, "div", "rc-top");
    this.table = add(add(this.top, "div", "rc-scroll"), "table");
    this.panel = add(this.top, "div", "rc-sliders");
    this.finding = add(this.root, "p", "rc-finding");
    this.warnings = add(this.root, "div", "rc-warnings");
    this.between = add(this.root, "div", "rc-sliders rc-between");
    this.rows = [];
    this.sliders = new Map();
    this.sizes = new ResizeObserver((entries) => entries.forEach(({ target }) => this.fit(target)));
    this.resized = () => this.data?.fit && (this.fitHeights(), this.plots.forEach((plot) => this.fit(plot)));
    addEventListener("resize", this.resized);
    openBoards.add(this);
  }

  get plots() {
    return [...this.root.querySelectorAll(".rc-plot")];
  }

  send(name, value) {
    this.waitingFor = name;
    this.host.send(name, value);
  }

  takeHold() {
    this.stopPlaying();
  }

  stopPlaying() {
    this.sliders.forEach((slider) => slider.playing && slider.pause());
  }

  wantedTracks() {
    if (!this.root.dataset.ready || this.waitingFor) return [];
    const wanted = [...this.sliders.values()].filter(({ spec, playing }) => spec.track && (playing || !spec.beside));
    return wanted.reverse().sort((a, b) => b.busy - a.busy).map(({ spec }) => spec.track);
  }

  stopsArrived() {
    this.sliders.forEach((slider) => slider.drawDoubts());
    this.resume();
  }

  // Catch up with a slider that is still being moved.
  resume() {
    const moving = [...this.sliders.values()].find((slider) => slider.busy && slider.moved !== undefined);
    moving?.moveTo(Number(moving.range.value));
  }

  // Move every curve, mark and number to a slider's stop. False where that has to wait for the server.
  follow(slider, stop) {
    const { spec } = slider;
    // After a change to something else, the stops that are here belong to the settings from before it.
    const current = this.root.dataset.ready && (this.waitingFor ?? spec.name) === spec.name;
    const frame = spec.stepped ? {} : stopsOf(spec.track)?.frame(stop);
    this.root.classList.toggle("rc-behind", !(current && frame));
    if (!current || !frame) return false;
    for (const part of [this.warnings, this.finding, this.top]) part.style.height ||= `${part.getBoundingClientRect().height}px`;
    this.warnings.classList.toggle("rc-one-line", parseInt(this.warnings.style.height) < 40);
    this.root.classList.add("rc-moved");
    this.root.classList.toggle("rc-unchecked", !spec.checked);
    if (spec.stepped) {
      drawTable(this.table, tableAt(this.data.readout, stop), this.send.bind(this));
      this.plots.forEach((plot) => paintStep(plot, stop, this.theme));
    } else {
      this.drawWords(frame);
      this.plots.forEach((plot, i) => frame.charts[i] && paintFrame(plot, frame.charts[i], spec.follow, this.theme));
      const parameter = this.sliders.get("mu") ?? this.sliders.get("k");
      if (frame.picked && parameter !== slider) parameter.standAt(frame.picked, spec.checked);
    }
    this.root.dataset.stop = stop;
    return true;
  }

  drawWords({ readout, warnings, finding, remedies }) {
    drawTable(this.table, readout, this.send.bind(this));
    this.finding.replaceChildren();
    this.finding.hidden = !finding;
    addProse(this.finding, finding);
    this.warnings.replaceChildren();
    for (const text of warnings) {
      const warning = Object.assign(add(this.warnings, "p", "", text), { role: "alert" });
      if (Object.hasOwn(remedies, text)) addButton(warning, remedies[text], this.send.bind(this));
    }
    if (this.data.tip && !warnings.length) {
      const tip = add(this.warnings, "div", "rc-tip");
      addProse(add(tip, "span"), this.data.tip);
      add(tip, "button", "rc-link", "Dismiss").onclick = () => this.send("tip", null);
    }
  }

  drawSliders(specs) {
    for (const [name, slider] of this.sliders) {
      if (specs.some((spec) => spec.name === name)) continue;
      clearInterval(slider.playing);
      slider.root.remove();
      this.sliders.delete(name);
    }
    specs.forEach((spec, place) => {
      if (!this.sliders.has(spec.name)) this.sliders.set(spec.name, new Slider(this));
      const slider = this.sliders.get(spec.name);
      const home = this.sliders.get(spec.beside)?.side ?? (spec.below_row === null ? this.panel : this.between);
      // Moving an element would end a drag on it.
      if (slider.root.parentElement !== home) home.append(slider.root);
      slider.root.style.order = place;
      slider.draw(spec);
    });
    for (const panel of [this.panel, this.between]) panel.hidden = !panel.children.length;
  }

  arrange(rows) {
    for (const surplus of this.rows.splice(rows.length)) this.discard(surplus);
    rows.forEach((row, i) => {
      const element = (this.rows[i] ??= add(this.root, "div", "rc-row"));
      element.style.order = 2 * i + 1;
      while (element.children.length > row.charts.length) this.discard(element.lastChild);
      while (element.children.length < row.charts.length) {
        const figure = add(element, "figure");
        add(figure, "figcaption");
        const plot = add(figure, "div", "rc-plot");
        plot.addEventListener("pointerdown", (event) => startBrush(plot, event, this.send.bind(this)));
        this.sizes.observe(plot);
      }
      row.charts.forEach((chart, j) => {
        const figure = element.children[j];
        figure.style.flex = `${row.weights[j] ?? 1} 1 0`;
        figure.style.minWidth = `min(${row.least_width}px, 100%)`;
      });
    });
    this.root.classList.toggle("rc-fit", this.data.fit);
    this.root.classList.toggle("rc-live", this.sliders.size > 0);
    this.fitHeights();
  }

  // With `fit`, the first rows share what the window has left.
  fitHeights() {
    const heights = this.data.rows.map(({ height }) => height);
    const inView = heights.slice(0, FIT.rows);
    let scale = 1;
    if (this.data.fit && this.root.clientWidth > FIT.widthFrom) {
      const top = this.rows[0].getBoundingClientRect().top + scrolledAbove(this.root);
      const room = innerHeight - top - this.between.offsetHeight - inView.length * FIT.caption - FIT.margin;
      scale = clamp(room / inView.reduce((a, b) => a + b), FIT.least, FIT.most);
    }
    this.rows.forEach((row, i) =>
      row.querySelectorAll(".rc-plot").forEach((plot) => (plot.style.height = `${Math.floor(scale * heights[i])}px`)),
    );
  }

  discard(element) {
    for (const plot of element.querySelectorAll(".rc-plot")) {
      this.sizes.unobserve(plot);
      // Plotly may still be drawing it.
      setTimeout(() => window.Plotly?.purge(plot), PURGE_AFTER_MS);
    }
    element.remove();
  }

  close() {
    // A drawing that is under way stops at its next step.
    this.data = undefined;
    this.sliders.forEach((slider) => clearInterval(slider.playing));
    removeEventListener("resize", this.resized);
    openBoards.delete(this);
    this.discard(this.root);
  }

  fit(plot) {
    const size = { width: plot.clientWidth, height: parseInt(plot.style.height) };
    if (!plot.layout || !size.width || (plot.layout.width === size.width && plot.layout.height === size.height)) return;
    plot.width = size.width;
    if (plot.canvas) drawPlot(plot, plot.chart, plot.unlisted, this.theme).then(() => keepZoom(this)).then(() => this.resume());
    else window.Plotly.relayout(plot, size);
  }

  // The words as the message has them, in the room that they need.
  rest() {
    delete this.root.dataset.stop;
    this.root.classList.remove("rc-moved", "rc-unchecked", "rc-behind");
    this.freeHeights();
    this.drawWords(this.data);
  }

  freeHeights() {
    for (const part of [this.warnings, this.finding, this.top]) part.style.height = "";
  }

  async draw(data) {
    try {
      await this.show(data);
    } catch (error) {
      if (this.data === data) add(this.warnings, "p", "", "The charts could not be drawn. Reload the page.").role = "alert";
      throw error;
    }
  }

  async show(data) {
    const answered = data.events !== this.data?.events;
    this.data = data;
    if (answered) this.waitingFor = undefined;
    delete this.root.dataset.ready;
    this.rest();
    this.drawSliders(data.sliders);
    this.arrange(data.rows);
    if (data.rows.length) await this.host.loadPlotly();
    if (this.data !== data) return;
    // Everything is measured before anything is drawn, so that the browser lays the page out once.
    const style = getComputedStyle(this.root);
    this.theme = { color: style.color, fontFamily: style.fontFamily, background: style.getPropertyValue("--rc-background") };
    for (const plot of this.plots) plot.width = plot.clientWidth;
    if (data.knots) this.pencil ??= new Pencil(this, this.plots[0]);
    this.pencil?.offer(Boolean(data.knots));
    // The table is the legend of the methods, so only the first chart repeats them.
    const inTable = data.readout?.lines.map((line) => line.cells[0]) ?? [];
    const charts = data.rows.flatMap((row) => row.charts);
    await Promise.all(this.plots.map((plot, i) => drawPlot(plot, charts[i], new Set(data.unlisted.concat(i ? inTable : [])), this.theme)));
    if (this.data === data) await keepZoom(this);
    if (this.data !== data) return;
    this.root.dataset.ready = ++Board.draws;
    this.resume();
    requestAnimationFrame(() => setTimeout(() => this.host.wantStops()));
  }

  static draws = 0;
}
