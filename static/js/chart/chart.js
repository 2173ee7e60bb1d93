// A chart that can be zoomed and read by mouse, touch and keyboard. `apps/presentation/charts.py` gives its data.

import { add, draw, drawSeries, drawSymbol, eventKinds, span } from "./draw.js";
import { scaleOf } from "./scales.js";

const DEEPEST_ZOOM = 2000;

function html(parent, name, className, text = "") {
  return parent.appendChild(Object.assign(document.createElement(name), { className, textContent: text }));
}

function drawLegend(parent, chart) {
  const list = html(parent, "ul", "legend");
  const entry = (name) => {
    const item = html(list, "li", "");
    const key = add(item, "svg", { width: 24, height: 14, "aria-hidden": true });
    item.append(name);
    return key;
  };
  const named = chart.series.filter((series) => series.name);
  for (const series of named.length > 1 || chart.events.length ? named : []) {
    const solid = ["bars", "band"].includes(series.style);
    const x = { bars: [12], points: [12], "line-points": [-12, 12, 36] }[series.style] ?? [0, 12, 24];
    const sample = { ...series, x, y: x.map(() => (solid ? 2 : 7)), low: solid ? [12, 12, 12] : [], high: [], abreast: 1, place: 0 };
    drawSeries(entry(series.name), sample, (value) => value, (value) => value, 12);
  }
  eventKinds(chart).forEach((kind, index) => drawSymbol(entry(kind), index, 12, 7));
}

function nearest(values, distance) {
  let [best, least] = [-1, Infinity];
  values.forEach((value, index) => {
    const away = value === null ? Infinity : distance(index);
    if (away <= least && away < Infinity) [best, least] = [index, away];
  });
  return best;
}

// The words for what lies under the pointer: a single point where one is near, else every line at that x.
function reading(chart, scales, frame, at, x, y) {
  for (const series of chart.series.filter((each) => each.style === "points")) {
    const away = (index) => Math.hypot(frame.px(series.x[index]) - x, frame.py(series.y[index]) - y);
    const index = nearest(series.y, away);
    if (index >= 0 && away(index) < 14) {
      return [series.labels[index] ?? series.name, `${scales.x.text(series.x[index])}, ${scales.y.text(series.y[index])}`];
    }
  }
  const lines = [];
  let heading = scales.x.text(at);
  for (const series of chart.series.filter((each) => each.style !== "points")) {
    const offset = (index) => x - frame.px(series.x[index]);
    const held = series.style === "step";
    const index = nearest(series.y, (each) => (held && offset(each) < 0 ? Infinity : Math.abs(offset(each))));
    if (index < 0 || (Math.abs(offset(index)) > 12 && series.style !== "bars" && offset(0) * offset(series.x.length - 1) > 0)) continue;
    if (!lines.length && !held) heading = scales.x.text(series.x[index]);
    const values = series.style === "band" ? [series.low[index], series.y[index]] : [series.y[index]];
    lines.push(`${series.name || chart.y.label}: ${values.map((value) => scales.y.text(value)).join(" to ")}`);
  }
  const events = chart.events.filter((event) => Math.abs(frame.px(event.x) - x) < 7).slice(0, 4);
  lines.push(...events.map((event) => `${event.label || event.kind}, ${scales.x.text(event.x)}`));
  return lines.length ? [heading, ...lines] : [];
}

export function mount(holder, chart) {
  const scales = { x: scaleOf(chart.x), y: scaleOf(chart.y) };
  const xs = [...chart.series.flatMap((series) => series.x), ...chart.rules.map((rule) => rule.x)];
  const bars = chart.series.find((series) => series.style === "bars");
  const whole = span(chart.x, scales.x, xs, bars ? 0.6 / Math.max(bars.x.length - 1, 1) : 0.012);
  if (bars && chart.x.low === null && whole[0] === 0) whole[0] = scales.x.to(bars.x.at(-1)) - whole[1];
  let [view, frame, drag] = [whole, null, null];

  const head = html(holder, "div", "chart-head");
  drawLegend(head, chart);
  const svg = add(holder, "svg", { role: "img", "aria-label": chart.description });
  const tip = Object.assign(html(holder, "div", "chart-tip"), { hidden: true });

  const buttons = [];
  const show = (from, to) => {
    const [least, most] = [(whole[1] - whole[0]) / DEEPEST_ZOOM, whole[1] - whole[0]];
    const width = Math.min(Math.max(to - from, least), most);
    const start = Math.min(Math.max(from, whole[0]), whole[1] - width);
    view = [start, start + width];
    frame = draw(svg, chart, scales, view);
    for (const button of buttons.slice(1)) button.hidden = width >= most * 0.999;
  };
  const move = (left, right) => show(view[0] + left * (view[1] - view[0]), view[1] + right * (view[1] - view[0]));
  const coordinate = (x) => view[0] + ((x - frame.left) / (frame.right - frame.left)) * (view[1] - view[0]);
  const zoomable = !bars && chart.x.scale !== "category";
  if (zoomable) {
    const tools = html(head, "div", "chart-tools");
    const actions = [["+", "Zoom in", 0.25, -0.25], ["−", "Zoom out", -0.5, 0.5], ["‹", "Move left", -0.4, -0.4], ["›", "Move right", 0.4, 0.4]];
    for (const [symbol, title, left, right] of actions) {
      const button = Object.assign(html(tools, "button", "icon", symbol), { type: "button", title, ariaLabel: title });
      button.addEventListener("click", () => {
        move(left, right);
        if (button.hidden) buttons[0].focus();
      });
      buttons.push(button);
    }
  }

  const place = (event) => {
    const box = svg.getBoundingClientRect();
    return [Math.min(Math.max(event.clientX - box.left, frame.left), frame.right), event.clientY - box.top];
  };
  const read = (event) => {
    const [x, y] = place(event);
    if (drag) {
      drag.box.setAttribute("x", Math.min(x, drag.x));
      drag.box.setAttribute("width", Math.abs(x - drag.x));
    }
    tip.textContent = reading(chart, scales, frame, scales.x.from(coordinate(x)), x, y).join("\n");
    tip.hidden = !tip.textContent;
    tip.style.left = `${x > frame.right / 2 ? Math.max(0, x - tip.offsetWidth - 14) : x + 14}px`;
    tip.style.top = `${head.offsetHeight + Math.max(0, y - tip.offsetHeight - 8)}px`;
  };
  const endDrag = (event) => {
    if (!drag) return;
    const ends = [drag.x, place(event)[0]].sort((a, b) => a - b);
    drag.box.remove();
    drag = null;
    if (event.type === "pointerup" && ends[1] - ends[0] > 16) show(...ends.map(coordinate));
  };
  svg.addEventListener("pointerdown", (event) => {
    if (zoomable && event.button === 0) {
      const box = add(svg, "rect", { y: frame.top, height: frame.bottom - frame.top, fill: "#0b5cad", opacity: 0.15 });
      drag = { x: place(event)[0], box };
      svg.setPointerCapture(event.pointerId);
    }
    read(event);
  });
  svg.addEventListener("pointermove", read);
  svg.addEventListener("pointerup", endDrag);
  svg.addEventListener("pointercancel", endDrag);
  svg.addEventListener("pointerleave", (event) => (tip.hidden = event.pointerType === "mouse" || tip.hidden));
  svg.addEventListener("dblclick", () => show(...whole));
  new ResizeObserver(() => holder.offsetWidth && show(...view)).observe(svg);
}
