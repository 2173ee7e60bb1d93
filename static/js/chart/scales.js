// How each kind of axis places values, picks its ticks and words them. `to` gives a coordinate that is drawn linearly.

const DAY = 86_400_000;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const MOST_DECADES = 6; // of an availability axis, whose sawtooth touches 100%
const same = (value) => value;

function number(value, digits = 4) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e13)) {
    const [mantissa, exponent] = value.toExponential(2).split("e");
    const power = [...String(Number(exponent))].map((each) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(each)]).join("");
    return `${Number(mantissa) === 1 ? "" : `${Number(mantissa)} × `}10${power}`;
  }
  if (size >= 1e6) return `${Number((value / 1e6).toPrecision(digits)).toLocaleString("en")} M`;
  return Number(value.toPrecision(digits)).toLocaleString("en", { maximumFractionDigits: 10, useGrouping: size >= 1e4 });
}

// Rounded down, so that it never flatters.
function availability(unavailability) {
  if (unavailability <= 0) return "100%";
  const places = Math.min(11, Math.max(1, 1 - Math.floor(Math.log10(unavailability * 100))));
  const missing = Math.ceil(unavailability * 100 * 10 ** places - 1e-6) / 10 ** places;
  return `${Number((100 - missing).toFixed(places))}%`;
}

function steps(low, high, count, least = 0) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(least, power * [1, 2, 5, 10].find((each) => each * power >= rough));
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, index) => (first + index) * step + 0);
}

function decades(low, high, count) {
  if (high - low < 0.7) return steps(10 ** low, 10 ** high, count);
  const factors = (high - low) * 3 <= count ? [1, 2, 5] : [1];
  const powers = steps(Math.floor(low), Math.ceil(high), factors.length > 1 ? 99 : count, 1);
  const ticks = powers.flatMap((power) => factors.map((factor) => Number(`${factor}e${power}`)));
  return ticks.filter((tick) => Math.log10(tick) >= low - 1e-9 && Math.log10(tick) <= high + 1e-9);
}

function dateText(days, parts = 3) {
  const date = new Date(Math.floor(days + 0.01) * DAY);
  return [date.getUTCDate(), MONTHS[date.getUTCMonth()], date.getUTCFullYear()].slice(-parts).join(" ");
}

function dateTicks(low, high, count) {
  if (high - low < 15 * count) return steps(low, high, count * 0.8, 1).map((day) => [day, dateText(day)]);
  const months = (high - low) / 30.44 / count;
  const step = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600].find((each) => each >= months) ?? 1200;
  const ticks = [];
  for (let month = Math.floor((new Date(low * DAY).getUTCFullYear() * 12) / step) * step; ; month += step) {
    const day = Date.UTC(Math.floor(month / 12), month % 12) / DAY;
    if (day > high) return ticks;
    if (day >= low) ticks.push([day, dateText(day, step < 12 ? 2 : 1)]);
  }
}

const worded = (values, text) => values.map((value) => [value, text(value)]);
const percent = (value) => `${number(value * 100)}%`;
const log = (value) => Math.log10(Math.max(value, 1e-300));

export function scaleOf(axis) {
  const linear = { to: same, from: same, text: (value) => number(value, 5), usable: () => true };
  const positive = (value) => value > 0;
  const kinds = {
    linear: { ticks: (...span) => worded(steps(...span), (value) => number(value, 9)) },
    percent: { text: percent, ticks: (...span) => worded(steps(...span), percent) },
    date: { text: dateText, ticks: dateTicks },
    category: {
      text: (value) => axis.categories[Math.round(value)] ?? "",
      ticks: (low, high, count) => worded(steps(low, high, count * 1.5, 1), (value) => axis.categories[value] ?? ""),
    },
    log: { to: log, from: (at) => 10 ** at, usable: positive, ticks: (...span) => worded(decades(...span), number) },
    availability: {
      to: (value) => -log(value),
      from: (at) => 10 ** -at,
      usable: positive,
      text: availability,
      ticks: (low, high, count) => worded(decades(-high, -low, count), availability),
      fit: (low, high) => [Math.floor(low * 2) / 2, Math.min(Math.floor(high) + 1, Math.floor(low) + MOST_DECADES)],
    },
  };
  return { ...linear, ...kinds[axis.scale] };
}
