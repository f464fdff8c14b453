// One slider: a play button, a range, and its value, which can be typed.

import { add } from "./elements.js";
import { stopsOf } from "./stops.js";

const COMMIT_AFTER_KEY_MS = 350;
const SWEEP_MS = 7000;
const SLOWEST_STEP_MS = 450;

export class Slider {
  constructor(board) {
    this.board = board;
    this.root = Object.assign(document.createElement("div"), { className: "rc-slider" });
    this.play = add(this.root, "button", "rc-play");
    this.symbol = add(this.root, "span", "rc-symbol");
    const rail = add(this.root, "div", "rc-rail");
    this.range = Object.assign(add(rail, "input"), { type: "range", min: 0, step: 1 });
    this.doubts = add(rail, "div", "rc-doubts");
    this.value = Object.assign(add(this.root, "input", "rc-value"), { type: "text", spellcheck: false });
    this.side = add(this.root, "span", "rc-side");
    this.status = add(this.side, "span");
    this.reset = add(this.side, "button", "rc-link");

    this.range.onpointerdown = () => {
      board.takeHold(this);
      this.held = true;
    };
    this.range.onpointerup = this.range.onpointercancel = () => {
      this.held = false;
      // A drag that ends where it began fires no change.
      this.commitSoon();
    };
    this.range.onkeydown = () => (this.keyed = true);
    this.range.oninput = () => this.moveTo(Number(this.range.value));
    this.range.onchange = () => this.commitSoon();
    this.value.onfocus = () => this.value.readOnly || this.value.select();
    this.value.onchange = () => board.send(this.spec.name, this.value.value);
    this.reset.onclick = () => board.send(this.spec.name, null);
    this.play.onclick = () => (this.playing ? this.pause() : this.sweep());
  }

  get busy() {
    return Boolean(this.held || this.timer || this.playing);
  }

  // Whether the picture can follow it now.
  get live() {
    return this.spec.stepped || Boolean(stopsOf(this.spec.track));
  }

  moveTo(stop) {
    this.range.value = stop;
    this.moved = this.spec.stops[stop];
    this.value.value = this.range.ariaValueText = this.spec.labels[stop];
    if (this.spec.beside) this.symbol.textContent = this.spec.labels[stop];
    this.status.textContent = this.board.follow(this, stop) ? "" : this.board.notHere;
    this.reset.hidden = true;
  }

  // Stand at the value in use, while another slider moves. Only a full solve takes that from the rule.
  standAt([number, text], solved) {
    if (!solved) this.status.textContent = "";
    const distances = this.spec.stops.map((stop) => Math.abs(stop - number));
    this.range.value = distances.indexOf(Math.min(...distances));
    this.value.value = this.range.ariaValueText = text;
  }

  commitSoon() {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.commit(), this.keyed ? COMMIT_AFTER_KEY_MS : 0);
  }

  commit() {
    this.timer = this.keyed = undefined;
    if (this.moved !== undefined && this.moved !== this.sent) this.board.send(this.spec.name, (this.sent = this.moved));
  }

  // To and fro until paused. Noise draws have no order, so they go round.
  sweep() {
    this.board.stopPlaying();
    let direction = -1;
    const step = () => {
      const last = this.spec.stops.length - 1;
      const at = Number(this.range.value);
      if (!this.live || !last) return;
      if (at + direction < 0 || at + direction > last) direction = -direction;
      this.moveTo(this.spec.beside ? (at + 1) % (last + 1) : at + direction);
    };
    this.playing = setInterval(step, this.spec.beside ? SLOWEST_STEP_MS : Math.min(SLOWEST_STEP_MS, SWEEP_MS / this.spec.stops.length));
    this.drawPlay();
    this.board.host.wantStops();
  }

  pause() {
    this.playing = clearInterval(this.playing);
    this.drawPlay();
    this.commit();
  }

  drawPlay() {
    this.play.classList.toggle("rc-playing", Boolean(this.playing));
    this.play.ariaLabel = this.play.title = `${this.playing ? "Pause" : "Play"}: ${this.spec.label}`;
    this.play.disabled = !this.spec.stepped && !this.spec.track && !this.playing;
  }

  // Mark the stops that have a warning.
  drawDoubts() {
    const doubtful = (this.spec.checked && stopsOf(this.spec.track)?.doubtful) || [];
    this.doubts.replaceChildren();
    doubtful.forEach((flag) => add(this.doubts, "i", flag ? "rc-doubt" : ""));
    this.root.dataset.live = this.live;
  }

  draw(spec) {
    this.spec = spec;
    this.root.dataset.name = spec.name;
    this.root.style.setProperty("--rc-start", spec.position / Math.max(spec.stops.length - 1, 1));
    this.root.classList.toggle("rc-beside", Boolean(spec.beside));
    this.symbol.textContent = spec.symbol;
    this.symbol.title = this.range.title = `${spec.label}. ${spec.help}`;
    Object.assign(this.range, { max: spec.stops.length - 1, ariaLabel: spec.label });
    Object.assign(this.value, { readOnly: !spec.typed, tabIndex: spec.typed ? 0 : -1, ariaLabel: `Value of ${spec.symbol}` });
    this.status.textContent = spec.status || (spec.stepped || spec.track || spec.reset ? "" : "applies on release");
    Object.assign(this.reset, { textContent: spec.reset, hidden: !spec.reset });
    this.drawPlay();
    this.drawDoubts();
    this.sent = undefined;
    if (this.busy) return;
    this.range.value = spec.position;
    this.value.value = this.range.ariaValueText = spec.value;
    this.moved = undefined;
  }
}
