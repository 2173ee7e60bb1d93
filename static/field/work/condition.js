// A component's condition index, worked out as apps/reliability/engine/condition.py does.
//
// A finding is {indicator, date, state, table, by, score, comment, author}, where `by` is "inspection", "repair" or
// "replacement". Those from the server also say `since` when their state has lasted.

import { own } from "./site.js";

const MILLISECONDS_A_YEAR = 365.25 * 86_400_000;

function compare(a, b) {
  const index = a.findIndex((value, position) => value !== b[position]);
  return index < 0 ? 0 : a[index] < b[index] ? -1 : 1;
}

// Rises as a state gets worse.
const rank = (state) => (state ? [state.failed, state.severity] : [false, -Infinity]);
export const isWorse = (state, than) => compare(rank(state), rank(than)) > 0;
const bestState = (indicator) => indicator.states.reduce((best, each) => (isWorse(best, each) ? each : best));

// What a submitted or drafted record says of one component.
export function findingsIn(site, component, kind, record, author) {
  const mended = kind === "repair" && site.lineage(component).some((node) => node.code === record.node);
  const common = { date: record.date, author, by: mended && record.replaced ? "replacement" : kind };
  if (common.by === "replacement") {
    const best = (indicator) => ({ indicator: indicator.code, state: bestState(indicator).code });
    return site.indicatorsOf(component).map((each) => ({ ...common, table: component.table, ...best(each) }));
  }
  return Object.entries(own(record.ratings, component.code) ?? {})
    .map(([indicator, rating]) => ({ ...common, ...rating, indicator }))
    .filter((each) => each.state && each.state !== "not-inspected" && site.lookUp(each).indicator);
}

export function findingsOnServer(site, component) {
  const trails = Object.entries(own(site.findings, component.code) ?? {});
  return trails.flatMap(([indicator, trail]) => trail.map((each) => ({ by: "inspection", ...each, indicator })));
}

// In the order in which they apply: by day, inspections before repairs, and of one day's inspections only the worst.
function inOrder(site, findings) {
  const order = (each) => [...rank(site.lookUp(each).state), -(each.score ?? 101), each.state, each.table];
  const [worst, repairs] = [new Map(), findings.filter((each) => each.by !== "inspection")];
  for (const each of findings.filter((finding) => finding.by === "inspection")) {
    const rival = worst.get(`${each.date} ${each.indicator}`);
    if (!rival || compare(order(each), order(rival)) > 0) worst.set(`${each.date} ${each.indicator}`, each);
  }
  return [...worst.values(), ...repairs].sort((a, b) => compare([a.date], [b.date]));
}

// Whether a finding ends because its component has moved on to a table without its indicator.
function isSuperseded(site, old, next) {
  if (old.table === next.table) return false;
  const [was, now] = [site.tables[old.table], site.tables[next.table]];
  const dropped = !now.indicators.some((each) => each.code === old.indicator);
  return dropped && (now.code !== was.code || now.version > was.version);
}

// The finding that stands for each indicator on a date.
export function standing(site, findings, date) {
  const latest = new Map();
  const stateOf = (each) => `${each.state} ${site.lookUp(each).state?.ci}`;
  for (const next of inOrder(
    site,
    findings.filter((each) => each.date <= date),
  )) {
    for (const old of latest.values()) {
      const together = old.date === next.date && old.by === next.by;
      if (!together && (next.by === "replacement" || isSuperseded(site, old, next))) latest.delete(old.indicator);
    }
    const old = latest.get(next.indicator);
    const since = old ? (stateOf(old) === stateOf(next) ? old.since : next.date) : (next.since ?? next.date);
    latest.set(next.indicator, { ...next, since });
  }
  return latest;
}

// The mean CI after some years in a state. ERDC/CERL TR-05-40, equation 4.6.
function driftedMean(site, component, indicator, state, years) {
  const ranges = new Map(indicator.states.map(({ ci }) => [String(ci), ci]));
  const share = ([low, high]) => Math.min(Math.max((high + 1 - site.design_life_ci) / (high + 1 - low), 0), 1);
  const statesPassed = [...ranges.values()].reduce((sum, range) => sum + share(range), 0);
  const yearsInState = Math.max(component.life_years / statesPassed - 1, 1);
  const [low, mid] = [state.ci[0], (state.ci[0] + state.ci[1]) / 2];
  return Math.max(low, mid - ((mid - low) * years) / yearsInState);
}

// {ci, readings} as of the latest finding up to a date. `ci` is null before the first rating. Equation 4.3.
export function condition(site, component, findings, date) {
  const latest = [...standing(site, findings, date).values()];
  const evaluated = Math.max(...latest.map((each) => Date.parse(each.date)));
  const readings = latest.flatMap((finding) => {
    const { indicator, state } = site.lookUp(finding);
    const years = (evaluated - Date.parse(finding.since)) / MILLISECONDS_A_YEAR;
    return state ? [{ finding, indicator, state, mean: driftedMean(site, component, indicator, state, years) }] : [];
  });
  const sum = (value) => readings.reduce((total, each) => total + value(each), 0);
  const weight = sum((each) => each.indicator.weight);
  return { ci: weight ? sum((each) => each.indicator.weight * each.mean) / weight : null, readings };
}
