// Streamlit as the host of boards. Each board is one instance of the component, and stops.py places a second under
// it, the courier, through which the stops of its sliders are fetched one at a time.

import { Board } from "regcore/board.js";
import { runScript } from "regcore/elements.js";
import { addStops, missingTrack } from "regcore/stops.js";

const ASK_AGAIN_MS = 4000;

const boards = new WeakMap();
const courier = { trigger: null, timer: null };
let plotly;

// Streamlit serves it with no lifetime, so a script tag would download it on every load. Its address names its version.
async function fetchPlotly(path) {
  const own = document.querySelector('script[src*="static/js/"]');
  const address = new URL(path, own ? own.src.split("static/js/")[0] : location.href);
  let response = await fetch(address, { cache: "force-cache" });
  if (!response.ok) response = await fetch(address, { cache: "reload" });
  if (!response.ok) throw new Error("plotly.js could not be loaded.");
  await runScript(await response.blob());
}

function loadPlotly(path) {
  plotly ??= fetchPlotly(path).catch((error) => {
    plotly = undefined;
    throw error;
  });
  return plotly;
}

// A run of the whole page can swallow a request. Asking for what is on its way only joins that work.
function askForStops() {
  clearTimeout(courier.timer);
  const token = courier.trigger && missingTrack();
  courier.timer = token ? setTimeout(askForStops, ASK_AGAIN_MS) : null;
  if (token) courier.trigger("ask", token);
}

function receiveStops(message, trigger) {
  courier.trigger = trigger;
  if (message.stops_of) addStops(message);
  if (message.stops_of || !courier.timer) askForStops();
}

function boardIn(parent, plotlyPath) {
  const host = {
    send: (name, value) => host.trigger("event", { name, value }),
    wantStops: askForStops,
    loadPlotly: () => loadPlotly(plotlyPath),
  };
  if (!boards.has(parent)) boards.set(parent, new Board(parent, host));
  return boards.get(parent);
}

export default function ({ data, parentElement, setTriggerValue }, plotlyPath) {
  const message = JSON.parse(new TextDecoder().decode(data));
  if ("stops_of" in message) return receiveStops(message, setTriggerValue);
  const board = boardIn(parentElement, plotlyPath);
  board.host.trigger = setTriggerValue;
  board.draw(message);
  return () => {
    // Streamlit also runs the cleanup of a render that a newer one has overtaken, and that one is using the board.
    if (!parentElement.isConnected && boards.delete(parentElement)) board.close();
  };
}
