// All text goes in through textContent.

export function add(parent, tag, className, text) {
  const element = parent.appendChild(document.createElement(tag));
  if (className) element.className = className;
  if (text !== undefined) element.textContent = text;
  return element;
}

// Text in which **this** is bold.
export function addProse(parent, text) {
  text.split("**").forEach((part, i) => add(parent, i % 2 ? "strong" : "span", "", part));
}

export function runScript(blob) {
  const src = URL.createObjectURL(new Blob([blob], { type: "text/javascript;charset=utf-8" }));
  const loaded = new Promise((onload, onerror) => Object.assign(add(document.head, "script"), { onload, onerror, src }));
  return loaded.finally(() => URL.revokeObjectURL(src));
}

export function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

// How far the page and the boxes round an element have been scrolled down.
export function scrolledAbove(element) {
  return element ? element.scrollTop + scrolledAbove(element.parentElement) : 0;
}
