// The table of a board.

import { add } from "./elements.js";
import { swatch } from "./legend.js";

export function drawTable(table, readout, send) {
  table.replaceChildren();
  table.parentElement.hidden = !readout;
  if (!readout) return;
  table.style.whiteSpace = readout.wrap ? "normal" : "";
  const head = add(table, "tr");
  readout.header.forEach((text, column) => {
    const { style } = add(head, "th", "", text);
    if (readout.widths.length) Object.assign(style, { width: `${readout.widths[column]}%`, whiteSpace: "normal" });
  });
  for (const line of readout.lines) {
    const row = add(table, "tr", line.faint ? "rc-faint" : "");
    row.classList.toggle("rc-doubtful", line.doubtful);
    row.classList.toggle("rc-folded", line.folded);
    line.cells.forEach((text, column) => {
      const cell = add(row, "td");
      if (column === 0 && line.style) swatch(cell, line.style.colour, line.style.dash, line.faint ? 2 : 3);
      add(cell, "span", "", text);
    });
    row.firstChild.title = line.cells[0] + (line.doubtful ? ": has a warning" : "");
    row.lastChild.colSpan = readout.header.length - line.cells.length + 1;
    if (line.button) addButton(add(row, "th"), line.button, send);
  }
  if (readout.lines.some((line) => line.folded)) addFold(table, readout.fold);
}

export function addButton(parent, { label, help, name, value }, send) {
  Object.assign(add(parent, "button", "rc-link", label), { title: help, onclick: () => send(name, value) });
}

// The table's own class remembers the choice while its rows are drawn again.
function addFold(table, what) {
  const button = add(add(table, "caption"), "button", "rc-link");
  const show = (open) => Object.assign(button, { textContent: `${open ? "Hide" : "Show"} ${what}`, ariaExpanded: open });
  button.onclick = () => show(table.classList.toggle("rc-unfolded"));
  show(table.classList.contains("rc-unfolded"));
}

// The table at one stop of the slider whose steps its lines hold. Their warnings belong to the value let go of.
export function tableAt(readout, stop) {
  const at = (line) => {
    const cells = line.steps[stop];
    return cells ? { ...line, cells: [...cells, ...line.cells.slice(cells.length)], doubtful: false } : line;
  };
  return readout && { ...readout, lines: readout.lines.map(at) };
}
