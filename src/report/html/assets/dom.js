// The run's data, and helpers to build elements. Users' text only ever becomes text nodes.

const data = JSON.parse(document.getElementById("data").textContent);
const find = (selector, within = document) => within.querySelector(selector);

function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

// Children may be nested arrays. `null` and `false` are left out, as attributes too.
function fill(element, attributes, children) {
  const isGiven = (value) => value != null && value !== false;
  for (const [name, value] of Object.entries(attributes)) {
    if (!isGiven(value)) continue;
    element.setAttribute(name, Array.isArray(value) ? value.filter(Boolean).join(" ") : value);
  }
  for (const child of children.flat(Infinity)) {
    if (isGiven(child)) element.append(child);
  }
  return element;
}

function show(element, ...children) {
  element.replaceChildren(fill(document.createDocumentFragment(), {}, children));
}

// A drawing that fits its place within limits; below them it scrolls.
function canvas([left, top, width, height], label, ...children) {
  const rem = (scale) => `${(width * scale) / 16}rem`;
  return svg("svg", {
    viewBox: `${left} ${top} ${width} ${height}`,
    style: `width: clamp(${rem(0.75)}, 100%, ${rem(1.35)})`,
    role: "group",
    "aria-label": label,
  }, children);
}

// A rounded box with a text, centred on a point.
function box(attributes, x, y, text, { size, height, padding }) {
  const width = textWidth(text, size) + padding;
  return svg("g", attributes,
    svg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx: 6 }),
    svg("text", { x, y }, text));
}

// In a monospaced font. East Asian letters and emoji take two columns.
function textWidth(text, size) {
  const columns = [...text].reduce((sum, letter) => sum + (letter.codePointAt(0) >= 0x2e80 ? 2 : 1), 0);
  return columns * size * 0.61;
}

function clip(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}

const number = (value) => value.toLocaleString("en-US");
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const range = (length) => Array.from({ length }, (_, index) => index);

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}
