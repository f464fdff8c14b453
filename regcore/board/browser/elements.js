// All text goes in through textContent.

function add(parent, tag, className, text) {
  const element = parent.appendChild(document.createElement(tag));
  if (className) element.className = className;
  if (text !== undefined) element.textContent = text;
  return element;
}

// Text in which **this** is bold.
function addProse(parent, text) {
  text.split("**").forEach((part, i) => add(parent, i % 2 ? "strong" : "span", "", part));
}

function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}
