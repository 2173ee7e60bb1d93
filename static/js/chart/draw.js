// Draws one chart into an SVG, over the stretch of its x axis that is in view.

const DASHES = { dashed: "7 4", dotted: "2 4" };
const SYMBOLS = ["M0,-6L5.5,4H-5.5Z", "M-4,-4H4V4H-4Z", "M0,-6L6,0L0,6L-6,0Z", "M0,5L5.5,-5H-5.5Z"];
const INK = "#33404e";
const LIMIT = "#b42318";
let clips = 0;

export function add(parent, name, attributes = {}, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) if (value !== undefined) element.setAttribute(key, value);
  element.textContent = text;
  return parent.appendChild(element);
}

export const eventKinds = (chart) => [...new Set(chart.events.map((event) => event.kind))];

export function drawSymbol(parent, index, x, y) {
  add(parent, "path", { d: SYMBOLS[index % SYMBOLS.length], transform: `translate(${x},${y})`, fill: INK, stroke: "#fff" });
}

// `px` and `py` turn values into pixels.
export function drawSeries(parent, series, px, py, floor) {
  const { x, y, style, colour } = series;
  const known = x.map((_, index) => index).filter((index) => x[index] !== null && y[index] !== null);
  const point = (index, values = y) => `${px(x[index]).toFixed(1)},${py(values[index]).toFixed(1)}`;
  if (style === "band") {
    const both = known.filter((index) => series.low[index] !== null);
    const outline = [...both.map((index) => point(index)), ...both.reverse().map((index) => point(index, series.low))];
    add(parent, "polygon", { points: outline.join(" "), fill: colour, "fill-opacity": 0.16 });
  } else if (style === "bars") {
    const gaps = known.slice(1).map((index, before) => Math.abs(px(x[index]) - px(x[known[before]])));
    const width = (Math.min(110, ...gaps) * 0.85) / (series.abreast ?? 1);
    for (const index of known) {
      const [top, bottom] = [py(y[index]), floor].sort((a, b) => a - b);
      const left = px(x[index]) + width * ((series.place ?? 0) - (series.abreast ?? 1) / 2);
      add(parent, "rect", { x: left, y: top, width, height: bottom - top, fill: colour });
    }
  } else if (style !== "points") {
    const moves = known.map((index, position) => {
      if (known[position - 1] !== index - 1) return `M${point(index)}`;
      return style === "step" ? `H${px(x[index]).toFixed(1)}V${py(y[index]).toFixed(1)}` : `L${point(index)}`;
    });
    const pen = { "stroke-width": style === "thin" ? 1 : 2.25, "stroke-dasharray": DASHES[style], "stroke-linejoin": "round" };
    add(parent, "path", { d: moves.join(""), fill: "none", stroke: colour, ...pen });
  }
  if (!style.endsWith("points")) return;
  for (const index of known) {
    if ((series.low[index] ?? null) !== null && (series.high[index] ?? null) !== null) {
      add(parent, "path", { d: `M${point(index, series.low)}L${point(index, series.high)}`, stroke: colour, "stroke-width": 1.5 });
    }
    add(parent, "circle", { cx: px(x[index]), cy: py(y[index]), r: style === "points" ? 5 : 3.5, fill: colour, stroke: "#fff" });
  }
}

// The coordinates that an axis spans: the ends that it is given, or else enough for `values`.
export function span(axis, scale, values, margin) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value === null || !scale.usable(value)) continue;
    [low, high] = [Math.min(low, scale.to(value)), Math.max(high, scale.to(value))];
  }
  if (low > high) [low, high] = [0, 1];
  const extra = (high - low || Math.abs(high) || 1) * margin;
  const ends = scale.fit?.(low, high) ?? [low === 0 && margin ? 0 : low - extra, high + extra];
  const given = axis.scale === "availability" ? [axis.high, axis.low] : [axis.low, axis.high];
  [low, high] = ends.map((end, side) => (given[side] === null ? end : scale.to(given[side])));
  return low < high ? [low, high] : [low - 1, low + 1];
}

function valuesInView(chart, inView) {
  const values = chart.rules.map((rule) => rule.y);
  for (const { x, y, low, high, style } of chart.series) {
    if (style === "bars") values.push(0);
    x.forEach((at, index) => {
      const near = inView(at) || (index && inView(x[index - 1])) || (index + 1 < x.length && inView(x[index + 1]));
      if (near) values.push(y[index], low[index] ?? null, high[index] ?? null);
    });
  }
  return values;
}

export function draw(svg, chart, scales, [from, to]) {
  const { width, height } = svg.getBoundingClientRect();
  svg.replaceChildren();
  const inView = (value) => scales.x.to(value) >= from && scales.x.to(value) <= to;
  const [low, high] = span(chart.y, scales.y, valuesInView(chart, inView), 0.06);
  const yTicks = scales.y.ticks(low, high, Math.floor(height / 42));
  const left = Math.max(...yTicks.map(([, text]) => text.length), 2) * 8.2 + (chart.y.label ? 32 : 12);
  const [right, top] = [width - 14, 10];
  const bottom = height - 26 - (chart.x.label ? 20 : 0) - (chart.events.length ? 16 : 0);
  const px = (value) => left + ((scales.x.to(value) - from) / (to - from)) * (right - left);
  const py = (value) => bottom - Math.min(Math.max((scales.y.to(value) - low) / (high - low), -0.002), 1.002) * (bottom - top);

  if (chart.forecastFrom !== null && px(chart.forecastFrom) < right) {
    const start = Math.max(left, px(chart.forecastFrom));
    add(svg, "rect", { x: start, y: top, width: right - start, height: bottom - top, fill: "#f0f4f9" });
    if (right - start > 70) add(svg, "text", { x: right - 8, y: bottom - 8, "text-anchor": "end" }, "Forecast");
  }
  for (const [value, text] of yTicks) {
    add(svg, "path", { d: `M${left},${py(value)}H${right}`, stroke: "#e1e6ec" });
    add(svg, "text", { x: left - 8, y: py(value) + 4, "text-anchor": "end" }, text);
  }
  const labelLine = bottom + 19 + (chart.events.length ? 16 : 0);
  for (const [value, text] of scales.x.ticks(from, to, Math.max(2, Math.floor((right - left) / 85)))) {
    add(svg, "path", { d: `M${px(value)},${top}V${bottom + 4}`, stroke: "#e1e6ec" });
    add(svg, "text", { x: Math.min(px(value), width - text.length * 3.6), y: labelLine, "text-anchor": "middle" }, text);
  }
  add(svg, "path", { d: `M${left},${top}V${bottom}H${right}`, stroke: "#76838f", fill: "none" });
  add(svg, "text", { x: (left + right) / 2, y: height - 4, "text-anchor": "middle" }, chart.x.label);
  add(svg, "text", { transform: `translate(12,${(top + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, chart.y.label);

  const clip = add(svg, "clipPath", { id: `chart-clip-${clips++}` });
  add(clip, "rect", { x: left, y: 0, width: right - left + 4, height });
  const plot = add(svg, "g", { "clip-path": `url(#${clip.id})` });
  const bars = chart.series.filter((series) => series.style === "bars");
  bars.forEach((series, place) => Object.assign(series, { place, abreast: bars.length }));
  for (const series of chart.series) drawSeries(plot, series, px, py, scales.y.usable(0) ? py(0) : bottom);
  chart.rules.forEach((rule, index) => {
    const level = rule.y !== null;
    const [x, y] = level ? [left, py(rule.y)] : [px(rule.x), top];
    const pen = { stroke: rule.limit ? LIMIT : INK, "stroke-width": 1.5, "stroke-dasharray": "5 4" };
    add(plot, "path", { d: `M${x},${y}${level ? `H${right}` : `V${bottom}`}`, ...pen });
    const flipped = !level && x > (left + right) / 2;
    const place = { x: x + (flipped ? -6 : 6), y: level ? (y < top + 20 ? y + 16 : y - 6) : top + 14 + 16 * index };
    const look = { class: `rule-label${rule.limit ? " limit" : ""}`, "text-anchor": flipped ? "end" : "start" };
    add(plot, "text", { ...place, ...look }, rule.label);
  });
  const kinds = eventKinds(chart);
  for (const event of chart.events) if (inView(event.x)) drawSymbol(svg, kinds.indexOf(event.kind), px(event.x), bottom + 11);
  return { left, right, top, bottom, px, py };
}
