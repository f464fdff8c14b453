// Reads what packing.py writes.

export const decodeBase64 = (text) =>
  Uint8Array.fromBase64?.(text) ?? Uint8Array.from(atob(text), (c) => c.charCodeAt(0));

// Numbers from base64: a list of rows where there is a shape. Plotly copies plain arrays much faster than typed ones.
export function unpack(value) {
  if (!value?.bdata) return value?.dtype ? [] : value;
  const bytes = decodeBase64(value.bdata);
  const flat = new { u1: Uint8Array, f4: Float32Array, f8: Float64Array }[value.dtype](bytes.buffer);
  if (!value.shape) return Array.from(flat);
  const [count, width] = value.shape.split(",").map(Number);
  return Array.from({ length: count }, (_, i) => flat.subarray(i * width, (i + 1) * width));
}

export function unpackAll(object) {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, unpack(value)]));
}

// The function from a stop to the values of one axis of a moving trace.
export function rowsOf(packed) {
  const { weights, patterns } = unpackAll(packed);
  if (!weights) return (stop) => Array.from(patterns[stop]);
  return (stop) => {
    const row = new Array(patterns[0].length).fill(0);
    weights[stop].forEach((weight, k) => patterns[k].forEach((value, i) => (row[i] += weight * value)));
    return row;
  };
}
