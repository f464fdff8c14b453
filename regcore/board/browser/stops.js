// Fetches the stops of sliders, one slider at a time, through the second instance that stops.py places under a board.

const KEPT_TRACKS = 12;
const ASK_AGAIN_MS = 4000;

// On the window, since each instance of the component may load this module anew.
const post = (window.regcoreStops ??= { tracks: new Map(), boards: new Set(), ask: null, asked: null });

function stopsOf(token) {
  return post.tracks.get(token);
}

function askForStops() {
  const wanted = [...post.boards].flatMap((board) => board.wantedTracks()).find((token) => !post.tracks.has(token));
  if (!wanted || !post.ask || post.asked) return;
  post.asked = wanted;
  post.ask("ask", wanted);
  clearTimeout(post.timer);
  // A run of the whole page can swallow the request. Asking for what is on its way only joins that work.
  post.timer = setTimeout(askAgain, ASK_AGAIN_MS);
}

function askAgain() {
  post.asked = null;
  askForStops();
}

function receiveStops({ stops_of: token, frames, parts }, ask) {
  post.ask = ask;
  if (token && !post.tracks.has(token)) {
    const unpacked = [];
    const part = (place) => (unpacked[place] ??= unpack(parts[place]));
    const trace = ({ rest, ...arrays }) => ({
      ...parts[rest],
      ...Object.fromEntries(Object.entries(arrays).map(([name, place]) => [name, part(place)])),
    });
    const frame = (stop) => {
      const { charts, ...content } = frames[stop];
      return charts && { ...content, charts: charts.map((chart) => chart && { ...chart, data: chart.data.map(trace) }) };
    };
    post.tracks.set(token, { frame, doubtful: frames.map(({ warnings }) => !warnings || warnings.length > 0) });
    const inUse = [...post.boards].flatMap((board) => [...board.sliders.values()].map(({ spec }) => spec.track));
    const spare = [...post.tracks.keys()].filter((other) => !inUse.includes(other));
    spare.slice(0, -KEPT_TRACKS).forEach((other) => post.tracks.delete(other));
    post.boards.forEach((board) => board.stopsArrived());
  }
  if (token) askAgain();
  else askForStops();
}
