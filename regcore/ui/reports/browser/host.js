// The host of the boards in a saved page. What they need stands in the page, packed with gzip and base64.

import { runScript } from "regcore/elements.js";
import { SavedBoard } from "regcore/saved.js";
import { addStops } from "regcore/stops.js";
import { decodeBase64 } from "regcore/unpack.js";

const PRINTED_WIDTH = 700;
const boards = new Map();
const ownFrame = window.frameElement?.matches("[data-regcore]") ? window.frameElement : null;
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
let plotly;

function unzipped(element) {
  const bytes = decodeBase64(element.textContent);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

// A site of lessons has loaded it from a file.
function loadPlotly() {
  return (plotly ??= window.Plotly ?? unzipped(document.getElementById("plotly")).blob().then(runScript));
}

async function open(place) {
  const board = new SavedBoard(place, { wantStops() {}, loadPlotly });
  boards.set(place, board);
  const plain = place.querySelector(".plain");
  const [{ message, stops }] = await Promise.all([unzipped(place.querySelector("script")).json(), loadPlotly()]);
  plain?.remove();
  // A notebook's frame takes the height of the page, so the page cannot take that of the frame.
  await board.draw({ ...message, fit: message.fit && !ownFrame });
  stops.forEach(addStops);
  place.dataset.open = true;
}

// Each part with data-choice belongs to one combination of the page's radio buttons.
async function showChoice() {
  const choice = [...document.querySelectorAll("fieldset input:checked")].map(({ value }) => value).join("-");
  const before = [...boards].find(([place]) => !place.closest("[hidden]"))?.[1];
  before?.stopPlaying();
  for (const part of document.querySelectorAll("[data-choice]")) part.hidden = part.dataset.choice !== choice;
  for (const place of document.querySelectorAll(".board")) {
    if (place.closest("[hidden]")) continue;
    if (!boards.has(place)) await open(place);
    if (before && boards.get(place)?.data) boards.get(place).standAt(before.place);
  }
}

// JupyterLab's own theme comes before that of the system.
function followTheme() {
  const light = ownFrame?.ownerDocument.body.dataset.jpThemeLight;
  const dark = light ? light === "false" : systemIsDark.matches;
  const root = document.documentElement;
  if (dark === root.hasAttribute("data-dark") || matchMedia("print").matches) return;
  root.toggleAttribute("data-dark", dark);
  for (const [place, board] of boards) {
    if (place.closest("[hidden]")) {
      // Plotly cannot draw what is hidden, so it is opened anew when it is chosen.
      board.close();
      boards.delete(place);
    } else if (board.data) {
      const where = board.place;
      board.goBack();
      board.draw(board.data).then(() => board.standAt(where));
    }
  }
}

export function start() {
  addEventListener("change", ({ target }) => target.type === "radio" && showChoice());
  systemIsDark.addEventListener("change", followTheme);
  if (ownFrame) new MutationObserver(followTheme).observe(ownFrame.ownerDocument.body, { attributeFilter: ["data-jp-theme-light"] });
  followTheme();
  // What is printed must agree with the summary under it.
  addEventListener("beforeprint", () => boards.forEach((board) => board.away && board.goBack()));
  // Charts cannot be drawn anew in time for printing, so the page keeps its width and shrinks as a whole.
  const { style } = document.documentElement;
  new ResizeObserver(() => {
    if (matchMedia("print").matches) return;
    const { clientWidth: width, offsetHeight: height } = document.body;
    style.setProperty("--width", `${width}px`);
    style.setProperty("--shrink", Math.min(1, PRINTED_WIDTH / width));
    if (ownFrame) ownFrame.style.height = `${height + 2}px`;
  }).observe(document.body);
  showChoice();
}
