// The stops of sliders, by the tokens of their tracks. All the boards of a page share them.

import { withImage } from "./pictures.js";
import { unpack } from "./unpack.js";

const KEPT_TRACKS = 12;

const tracks = new Map();
export const openBoards = new Set();

export function stopsOf(token) {
  return tracks.get(token);
}

// The token of the track that is needed most and is not here yet, if there is one.
export function missingTrack() {
  return [...openBoards].flatMap((board) => board.wantedTracks()).find((token) => !tracks.has(token));
}

// Takes what stops.py writes.
export function addStops({ stops_of: token, frames, parts }) {
  if (tracks.has(token)) return;
  const [unpacked, styles] = [[], parts.map(withImage)];
  const part = (place) => (unpacked[place] ??= unpack(parts[place]));
  const trace = ({ rest, ...arrays }) => ({
    ...styles[rest],
    ...Object.fromEntries(Object.entries(arrays).map(([name, place]) => [name, part(place)])),
  });
  const frame = (stop) => {
    const { charts, ...content } = frames[stop];
    return charts && { ...content, charts: charts.map((chart) => chart && { ...chart, data: chart.data.map(trace) }) };
  };
  tracks.set(token, { frame, doubtful: frames.map(({ warnings }) => !warnings || warnings.length > 0) });
  const inUse = [...openBoards].flatMap((board) => [...board.sliders.values()].map(({ spec }) => spec.track));
  const spare = [...tracks.keys()].filter((other) => !inUse.includes(other));
  spare.slice(0, -KEPT_TRACKS).forEach((other) => tracks.delete(other));
  openBoards.forEach((board) => board.stopsArrived());
}
