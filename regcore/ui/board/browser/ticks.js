// The ticks of an axis while its range moves, chosen much as Plotly chooses them. A tick is [place, text, exponent].

import { clamp } from "./elements.js";

function signed(number) {
  return String(number).replace("-", "−");
}

function tickText(value, plain) {
  const [mantissa, exponent] = value.toExponential(9).split("e").map(Number);
  if (value === 0 || plain(exponent)) return [signed(Number(value.toPrecision(10))), ""];
  return [mantissa === 1 ? "10" : `${signed(mantissa)}×10`, signed(exponent)];
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.max(0, Math.floor(high / step) - first + 1) }, (_, i) => (first + i) * step);
}

function roundValues(low, high, count) {
  const rough = (high - low) / count;
  const unit = 10 ** Math.floor(Math.log10(rough));
  return multiples(unit * [2, 5, 10].find((factor) => factor * unit >= rough), low, high);
}

export function ticksOf(axis, [low, high]) {
  if (axis._vals && low === axis.range[0] && high === axis.range[1]) {
    const labelled = axis._vals.filter(({ minor }) => !minor);
    return labelled.map(({ x, text }) => [x, ...text.replace(/<\/sup>|\u200b/g, "").split("<sup>")]);
  }
  const count = axis.nticks || clamp(axis._length / (axis._id[0] === "y" ? 40 : 80), 4, 9) + 1;
  if (axis.type !== "log") {
    return roundValues(low, high, count).map((value) => [value, ...tickText(value, (power) => Math.abs(power) < 5)]);
  }
  if (high - low > 2) {
    const powers = multiples(Math.ceil((high - low) / count), low, high);
    return powers.map((power) => [power, ...tickText(10 ** power, () => power === 0 || power === 1)]);
  }
  const steps = multiples(1, low - 1, high).flatMap((power) => [1, 2, 5].map((step) => step * 10 ** power));
  const values = high - low > 0.7 ? steps : roundValues(10 ** low, 10 ** high, 4);
  const ticks = values.map((value) => [Math.log10(value), ...tickText(value, (power) => Math.abs(power) < 4)]);
  return ticks.filter(([place]) => low <= place && place <= high);
}
