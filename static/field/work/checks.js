// What the server would refuse, found while the inspector is still at the gate.

import { now } from "../device/clock.js";
import { History } from "./history.js";
import { readNumber } from "./numbers.js";

export const OPENING_RANGE = [0, 100];

function* ratingFaults(history, components) {
  for (const component of components) {
    for (const indicator of history.site.indicatorsOf(component)) {
      const { error } = readNumber(
        history.rating(component, indicator.code).score,
        history.state(component, indicator)?.ci,
      );
      if (error) yield `${component.label}, ${indicator.name}, score: ${error}`;
    }
  }
}

// The indicators of a component that stand rated as failed. Its repair must rate them again.
export function failedIndicators(history, component) {
  const failed = history.before(component).readings.filter((reading) => reading.state.failed);
  return history.site.indicatorsOf(component).filter(({ code }) => failed.some((each) => each.indicator.code === code));
}

const FAULTS = {
  *inspection(site, entry) {
    const history = new History(site, entry);
    if (!site.root.components.some((each) => history.answered(each).length)) yield "Rate at least one indicator.";
    yield* ratingFaults(history, site.root.components);
  },
  *test(site, { record }) {
    if (!record.test) yield "Choose the kind of test.";
    else if (!record.nodes?.length) yield "Choose what was tested.";
    if (record.passed === undefined) yield "Choose the outcome.";
    const { error } = readNumber(record.opening_percent, OPENING_RANGE);
    if (error) yield `Opening: ${error}`;
    for (const { name, value } of Object.values(record.readings ?? {})) {
      if (readNumber(value).error) yield `${name || "Reading"}: ${readNumber(value).error}`;
      else if (value?.trim() && !name?.trim()) yield `Say what the reading ${value} is of.`;
    }
  },
  *repair(site, entry) {
    const { node, replaced } = entry.record;
    if (!node) yield "Choose the part.";
    if (replaced === undefined) yield "Say whether it was repaired or replaced.";
    if (!node || replaced !== false) return;
    const [history, { components }] = [new History(site, entry), site.nodes.get(node)];
    yield* ratingFaults(history, components);
    for (const component of components) {
      for (const { code, name } of failedIndicators(history, component)) {
        const { state = "not-inspected" } = history.rating(component, code);
        if (state === "not-inspected") yield `${component.label} was rated failed on “${name}”. Rate that again.`;
      }
    }
  },
};

export function faults(site, entry) {
  const found = [...FAULTS[entry.kind](site, entry)];
  const { date } = entry.record;
  // A date that the clock itself gave is checked at sync, against the server's.
  if (date !== entry.dated?.date && date > now(site.time_zone).date) found.push("The date is in the future.");
  return found;
}
