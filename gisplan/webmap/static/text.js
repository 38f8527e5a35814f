// Elements and figures. Text only ever enters the page as text nodes, never as markup.

function el(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  for (const child of children) if (child || child === 0) node.append(child);
  return node;
}

function icon(name, className = `gp-${name}`) {
  const [svg, use] = ["svg", "use"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.setAttribute("class", className);
  use.setAttribute("href", `#gp-${name}`);
  svg.append(use);
  return svg;
}

function tinted(node, colour) {
  node.style.setProperty("--tint", colour);
  node.style.setProperty("--on-tint", isPale(colour) ? "#111" : "#fff");
  return node;
}

function isPale(colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return 0.3 * red + 0.59 * green + 0.11 * blue > 140;
}

// [name, value] pairs as a list of terms, without the empty ones.
function terms(list, pairs) {
  for (const [name, value] of pairs) if (value) list.append(el("div", "", el("dt", "", name), el("dd", "", value)));
  return list;
}

const formats = [0, 1, 2].map(
  (digits) => new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);
const number = (value, digits = 0) => formats[digits].format(value);
const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;
const length = (km) => (km < 0.9995 ? `${number(km * 1000)} m` : `${number(km, km < 100 ? 1 : 0)} km`);
const twoDigits = (n) => String(n).padStart(2, "0");

function clockTime(seconds) {
  const s = Math.round(seconds);
  return `${Math.floor(s / 3600)}:${twoDigits(Math.floor(s / 60) % 60)}:${twoDigits(s % 60)}`;
}

function duration(seconds) {
  if (seconds < 59.5) return `${Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  return `${Math.floor(minutes / 60)} h` + (minutes % 60 ? ` ${minutes % 60} min` : "");
}
