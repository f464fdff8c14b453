// A board with no server. It has the stops of each slider from one saved setting, so only one can be away from that.

import { Board } from "./board.js";
import { restPlot } from "./plot.js";

export class SavedBoard extends Board {
  takeHold(slider) {
    this.stopPlaying();
    if (this.away && this.away !== slider) this.goBack();
  }

  // The slider that is away, and its stop.
  get place() {
    return this.away && { name: this.away.spec.name, stop: Number(this.away.range.value) };
  }

  standAt(place) {
    const slider = this.sliders.get(place?.name);
    if (!slider) return this.goBack();
    slider.moveTo(place.stop);
    slider.commit();
  }

  follow(slider, stop) {
    if (this.away !== slider) this.goBack(slider);
    this.away = slider;
    slider.root.classList.add("rc-away");
    this.notHere = this.root.dataset.ready && slider.live ? "no solution" : "loading…";
    return super.follow(slider, stop);
  }

  // A slider was let go, or its button was pressed.
  send(name, value) {
    const slider = this.sliders.get(name);
    if (value === null) return this.goBack();
    slider.sent = undefined;
    if (slider !== this.away) return;
    this.freeHeights();
    this.warnings.classList.remove("rc-one-line");
    const shown = this.sliders.get(slider.spec.beside) ?? slider;
    Object.assign(shown.reset, { textContent: "Reset", hidden: false, title: "Back to the saved setting" });
  }

  goBack(kept) {
    this.away = undefined;
    for (const slider of this.sliders.values()) {
      if (slider === kept) continue;
      if (slider.playing) slider.pause();
      slider.timer = clearTimeout(slider.timer);
      slider.root.classList.remove("rc-away");
      slider.draw(slider.spec);
    }
    this.rest();
    this.plots.forEach(restPlot);
  }

  // Catch up with a slider that was moved before the picture was ready, or before it was drawn at a new size.
  resume() {
    if (!this.away || !this.root.dataset.ready) return;
    this.away.moveTo(Number(this.away.range.value));
    if (!this.away.busy) this.away.commit();
  }
}
