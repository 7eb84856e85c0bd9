// Formats and draws. Strings only ever become text nodes; the page's policy forbids the rest.
"use strict";

const NONE = "–";
const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** Leaves an unchanged part alone, so that a selection in it survives. */
function show(id, ...children) {
  const target = byId(id);
  const next = target.cloneNode(false);
  next.append(...children);
  if (!next.isEqualNode(target)) target.replaceChildren(...next.childNodes);
}

/** Makes control and direction characters visible, so that one name can't pass for another. */
const printable = (text) =>
  String(text).replace(/[\p{Cc}\p{Cf}]/gu, (c) => `\\u{${c.codePointAt(0).toString(16)}}`);

const known = (format) => (value) => (Number.isFinite(value) ? format(value) : NONE);
const digits = (value) => String(Number(value.toPrecision(3)));
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const whole = known((value) => Math.round(value).toLocaleString("en"));
const compact = known((value) => COMPACT.format(value));
const count = (value) => (value < 100_000 ? whole(value) : compact(value));
const plural = (number, one, many = `${one}s`) => `${whole(number)} ${number === 1 ? one : many}`;

// Rounds down, so that only a pool without misses shows 100%.
const percent = known((ratio) => `${(Math.floor(ratio * 1000 + 1e-9) / 10).toFixed(1)}%`);

const latency = known((seconds) => {
  if (seconds < 0.9995e-3) return `${digits(seconds * 1e6)} µs`;
  return seconds < 0.9995 ? `${digits(seconds * 1e3)} ms` : `${digits(seconds)} s`;
});

function duration(seconds) {
  for (const [size, unit] of [[86400, "d"], [3600, "h"], [60, "min"]]) {
    if (seconds >= 2 * size) return `${Math.round(seconds / size)} ${unit}`;
  }
  return `${Math.round(seconds)} s`;
}

function memory({ used, limit }) {
  const [size, unit] = limit >= 2 ** 30 ? [2 ** 30, "GB"] : [2 ** 20, "MB"];
  return `${(used / size).toFixed(1)} / ${digits(limit / size)} ${unit}`;
}

const badge = (text, tone = "") => element("span", `badge ${tone}`, text);
const quiet = (text) => element("span", "quiet", text);
const named = (text, tag = "span") => element(tag, "name", printable(text));
const empty = (...children) => element("p", "empty", ...children);
const code = (text) => element("code", "", text);

function meter(fraction, className = "") {
  const fill = element("i");
  fill.style.width = `${Math.min(1, fraction || 0) * 100}%`;
  return element("div", `meter ${className}`, fill);
}

/** A heading that starts with # is of a column of numbers. A cell may be a list of parts. */
function table(headings, rows) {
  const row = (tag, cells) =>
    element("tr", "", ...cells.map((cell, column) =>
      element(tag, headings[column].startsWith("#") ? "number" : "", ...[cell].flat())));
  return element("table", "",
    element("thead", "", row("th", headings.map((heading) => heading.replace("#", "")))),
    element("tbody", "", ...rows.map((cells) => row("td", cells))));
}

/** The least round number, with a round half, that is no less than the value. */
function ceiling(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 3, 4, 6, 8, 10].find((step) => step * power >= value * (1 - 1e-9));
}

/** A chart's area, with its grid drawn. Each axis is a pair of bounds. */
class Plot {
  constructor(id, [left, right], [bottom, top], format) {
    this.svg = byId(id);
    const { width, height } = this.svg.getBoundingClientRect();
    this.floor = height - 18;
    this.x = (value) => 50 + ((value - left) / (right - left)) * (width - 56);
    this.y = (value) => this.floor - ((value - bottom) / (top - bottom)) * (this.floor - 8);
    this.svg.replaceChildren();
    for (const value of [bottom, (bottom + top) / 2, top]) {
      const y = this.y(value);
      this.add("line", { class: "grid", x1: this.x(left), x2: this.x(right), y1: y, y2: y });
      this.add("text", { x: 44, y: y + 4, "text-anchor": "end" }, format(value));
    }
  }

  add(...description) {
    this.svg.append(shape(...description));
  }

  tick(value, text, anchor = "middle") {
    this.add("text", { x: this.x(value), y: this.floor + 15, "text-anchor": anchor }, text);
  }

  band(from, to, name) {
    const x = this.x(from);
    const width = Math.max(1, this.x(to) - x);
    this.add("rect", { class: "band", x, y: 8, width, height: this.floor - 8 });
    if (name && width > 50) {
      const y = this.floor - 5;
      this.add("text", { class: "band-name", x: x + width / 2, y, "text-anchor": "middle" }, name);
    }
  }

  /** Joins pairs of x and y. */
  line(points, className = "") {
    const path = points.map(([x, y]) => `${this.x(x).toFixed(1)},${this.y(y).toFixed(1)}`);
    this.add("path", { class: `line ${className}`, d: `M${path[0]} L${path.join(" ")}` });
  }
}

/** The stretches of neighbouring items that pass the test. */
function runs(items, test) {
  const found = [[]];
  for (const item of items) {
    if (test(item)) found.at(-1).push(item);
    else found.push([]);
  }
  return found.filter((run) => run.length > 0);
}
