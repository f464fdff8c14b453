// Painting a picture during a drag.

// The 256 colours of one of Plotly's colour scales, as red, green, blue and opacity.
function colourTable(scale) {
  const pen = new OffscreenCanvas(256, 1).getContext("2d");
  pen.fillStyle = pen.createLinearGradient(0, 0, 256, 0);
  scale.forEach(([place, colour]) => pen.fillStyle.addColorStop(place, colour));
  pen.fillRect(0, 0, 256, 1);
  return new Uint32Array(pen.getImageData(0, 0, 256, 1).data.buffer);
}

const colourTables = new Map();

// The browser decodes a JPEG in the background, so this is called as soon as one arrives.
export function withImage(trace) {
  return trace?.jpeg ? { ...trace, image: Object.assign(new Image(), { src: trace.jpeg }) } : trace;
}

// Each row of `levels` has one value a pixel, or three.
function canvasOf(levels, width, scale) {
  const picture = new ImageData(width, levels.length);
  const pixels = new Uint32Array(picture.data.buffer);
  if (scale && !colourTables.has(String(scale))) colourTables.set(String(scale), colourTable(scale));
  const table = colourTables.get(String(scale));
  levels.forEach((row, i) => {
    for (let j = 0; j < width; j++) {
      pixels[i * width + j] = table ? table[row[j]] : 0xff000000 | (row[3 * j + 2] << 16) | (row[3 * j + 1] << 8) | row[3 * j];
    }
  });
  const source = new OffscreenCanvas(width, levels.length);
  source.getContext("2d", { willReadFrequently: true }).putImageData(picture, 0, 0);
  return source;
}

export function paintPicture(pen, { levels, image, width, height = levels.length }, scale, x, y) {
  // Zoomed in, the picture's edges lie far outside the frame, so its corner is not clamped as a curve's would be.
  const [across, down] = [x, y].map(({ linear }) => 1 / (linear(1) - linear(0)));
  pen.imageSmoothingEnabled = across < 1;
  pen.drawImage(image ?? canvasOf(levels, width, scale), (-0.5 - x.linear(0)) * across, (-0.5 - y.linear(0)) * down, width * across, height * down);
}

// A heatmap whose z is flat, as the picture that paintPicture takes.
export function asPicture({ z, zmin, zmax }, width) {
  const flat = Uint8ClampedArray.from(z, (value) => (255 * (value - zmin)) / (zmax - zmin));
  return { type: "picture", width, levels: Array.from({ length: flat.length / width }, (_, i) => flat.subarray(i * width, (i + 1) * width)) };
}
