// Drawing the true solution on a chart. It is kept as its values at evenly spaced knots.

import { add, clamp } from "./elements.js";
import { AXIS_LINE, paint, scaleOf } from "./painter.js";

export class Pencil {
  constructor(board, plot) {
    Object.assign(this, { board, plot });
    this.button = plot.pencil = Object.assign(document.createElement("button"), { className: "rc-link rc-pencil" });
    this.sheet = add(plot, "div", "rc-sheet");
    this.button.onclick = () => this.toggle(!this.on);
    this.sheet.onpointerdown = (event) => {
      this.sheet.setPointerCapture(event.pointerId);
      board.stopPlaying();
      // Until the server has answered, the chart still shows the curve from before the last stroke.
      this.knots = board.waitingFor === "x" ? this.knots : this.sample();
      this.last = this.place(event);
      this.stroke(event);
    };
    this.sheet.onpointermove = (event) => this.last && this.stroke(event);
    this.sheet.onpointerup = this.sheet.onpointercancel = () => {
      this.last = undefined;
      const unit = 10 ** (Math.floor(Math.log10(Math.max(...this.knots.map(Math.abs)) || 1)) - 2);
      board.send("x", this.knots.map((value) => Number((Math.round(value / unit) * unit).toPrecision(3))).join("_"));
    };
    this.toggle(false);
  }

  toggle(on) {
    this.on = this.button.ariaPressed = on;
    this.sheet.hidden = !on;
    this.button.textContent = on ? "Done drawing" : "Draw x";
    this.button.title = "Shape the true solution with the pointer, and see what can be recovered";
  }

  // A picture may take the place of the curve, and cannot be drawn on.
  offer(possible) {
    this.button.style.display = possible ? "" : "none";
    this.sheet.hidden = !(possible && this.on);
  }

  // The t of each knot.
  get grid() {
    const { type } = this.plot._fullLayout.xaxis;
    const [low, high] = this.plot.chart.layout.xaxis.range;
    const count = this.board.data.knots;
    const linear = Array.from({ length: count }, (_, i) => low + ((high - low) * i) / (count - 1));
    return type === "log" ? linear.map((value) => 10 ** value) : linear;
  }

  sample() {
    const { x, y } = this.plot.resting[0];
    return this.grid.map((t) => y[x.findIndex((value) => value >= t)] ?? y.at(-1));
  }

  // The knot under the pointer, and the height there.
  place({ offsetX, offsetY }) {
    const { xaxis, yaxis } = this.plot._fullLayout;
    const [low, high] = this.plot.chart.layout.xaxis.range;
    const across = (scaleOf(xaxis, xaxis.range).linear(offsetX) - low) / (high - low);
    return [Math.round(clamp(across, 0, 1) * (this.knots.length - 1)), scaleOf(yaxis, yaxis.range).linear(offsetY)];
  }

  stroke(event) {
    const [[from, start], [to, end]] = [this.last, (this.last = this.place(event))];
    for (let knot = Math.min(from, to); knot <= Math.max(from, to); knot++) {
      this.knots[knot] = from === to ? end : start + ((end - start) * (knot - from)) / (to - from);
    }
    const drawn = { name: "Exact", mode: "lines", line: { color: AXIS_LINE, width: 6 }, x: this.grid, y: this.knots };
    paint(this.plot, [drawn, ...this.plot.resting.filter(({ name }) => name !== "Exact")], {}, this.board.theme);
  }
}
