// Elements, scales and axes. Text enters the page only as text nodes, never as markup.

const PAGE_WIDTH = 680; // of a printed chart

const byId = (id) => document.getElementById(id);

function fill(element, attributes, children = []) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat()) element.append(child);
  return element;
}

const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const polyline = (points) =>
  "M" + points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join("L");

const sum = (values) => values.reduce((total, value) => total + value, 0);

const extent = (values) =>
  values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [Infinity, -Infinity]);

// A range with a margin on both sides. One of no width is given `least`.
function padded([low, high], share, least) {
  const margin = (high - low) * share || least;
  return [low - margin, high + margin];
}

function scale([low, high], [from, to]) {
  const place = (value) => from + ((value - low) / (high - low)) * (to - from);
  return Object.assign(place, { low, high, from, to });
}

// Round values along a scale, at least `spacing` pixels apart, on a `preferred` step if one suits.
function ticks({ low, high, from, to }, spacing, preferred = []) {
  const least = ((high - low) * spacing) / Math.abs(to - from);
  const decimal = [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(least)));
  const step = [...preferred, ...decimal].find((size) => size >= least);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, i) => (first + i) * step);
}

// Empty a chart, and give it coordinates of one unit a pixel.
function clear(chart, width = chart.clientWidth, height = chart.clientHeight) {
  chart.replaceChildren();
  chart.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return [Math.max(width, 120), Math.max(height, 80)];
}

// The axes of a chart with freshness upward.
function freshnessAxes(x, y, xTicks, xLabel, xTitle) {
  const text = (attributes, words) => svg("text", attributes, words);
  const levels = ticks(y, 36);
  const decimals = Math.max(...levels.map((v) => plain(100 * v).split(".")[1]?.length ?? 0), 0);
  const level = (value) => `${(100 * value).toFixed(decimals)}%`;
  return svg(
    "g",
    {},
    levels.flatMap((value) => [
      svg("path", { class: "grid", d: `M${x.from},${y(value)}H${x.to}` }),
      text({ x: x.from - 6, y: y(value) + 4, "text-anchor": "end" }, level(value)),
    ]),
    xTicks.map((value) =>
      text({ x: x(value), y: y.from + 16, "text-anchor": "middle" }, xLabel(value))
    ),
    text({ x: (x.from + x.to) / 2, y: y.from + 34, "text-anchor": "middle" }, xTitle),
  );
}

function showTip(event, text) {
  const tip = byId("tip");
  tip.hidden = !text;
  tip.textContent = text;
  const left = Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 24);
  tip.style.left = `${Math.max(4, left)}px`;
  tip.style.top = `${Math.max(4, event.clientY - tip.offsetHeight - 10)}px`;
}

const COLOURS = "0072b2 d55e00 009e73 cc79a7 5b4bb7 b58900 3aa0d8 7a4b2a 5d8a1f a12a5e".split(" ");

// What a chart draws of one route. A click on it brings that route into focus.
function routeGroup(route, ...children) {
  const color = `#${COLOURS[(route.number - 1) % COLOURS.length]}`;
  return svg("g", { class: "route", "data-route": route.number, color }, ...children);
}

const stopDot = (stop, [cx, cy], r) =>
  svg("circle", { class: "stop", "data-stop": stop.index, cx, cy, r });
