// A draft as the server takes it. apps/inspections/field/submissions.py reads this.

import { readNumber } from "./numbers.js";

const FORMAT = 1;

// Pasted text can hold what no database stores: a NUL, or half of a surrogate pair.
const text = (typed) => typed?.replace(/[\0\ud800-\udfff]/gu, "").trim() || undefined;

// What is not a number stays as typed, so that an exported draft loses nothing.
const number = (typed) => readNumber(typed).value ?? text(typed);

function ratingsOf({ ratings = {} }, wanted = () => true) {
  const one = ({ state, table, score, comment }) => ({
    state: state ?? "not-inspected",
    table,
    score: number(score),
    comment: text(comment),
  });
  const components = Object.entries(ratings).map(([component, byIndicator]) => {
    const given = Object.entries(byIndicator).filter(([, rating]) => rating.state || text(rating.comment));
    return [component, Object.fromEntries(given.map(([code, rating]) => [code, one(rating)]))];
  });
  return Object.fromEntries(components.filter(([code, given]) => wanted(code) && Object.keys(given).length));
}

// The smallest branch that holds all that was rated.
function walked(site, codes) {
  const lineages = codes.map((code) => site.lineage(site.nodes.get(code)));
  const common = lineages[0]?.find((node) => lineages.every((lineage) => lineage.includes(node)));
  return common === site.root ? undefined : common?.code;
}

const CONTENTS = {
  inspection(site, record) {
    const ratings = ratingsOf(record);
    return { node: site && walked(site, Object.keys(ratings)), ratings };
  },
  test: (site, record) => ({
    test: record.test,
    nodes: record.nodes,
    passed: record.passed ?? "not chosen", // the server's default is a pass, which must never be assumed
    cause: record.passed ? undefined : record.cause,
    opening_percent: number(record.opening_percent),
    power_source: record.power_source,
    readings: Object.values(record.readings ?? {})
      .filter((reading) => text(reading.value))
      .map(({ name, value, unit }) => ({ name: text(name), value: number(value), unit: text(unit) })),
  }),
  repair(site, record) {
    const mended = (code) => !site || site.lineage(site.nodes.get(code)).some((node) => node.code === record.node);
    return { node: record.node, replaced: record.replaced, ratings: record.replaced ? {} : ratingsOf(record, mended) };
  },
};

export function recordOf(site, { kind, record }) {
  const { date, time, comment } = record;
  return { date, time: time || undefined, comment: text(comment), ...CONTENTS[kind](site, record) };
}

export function submissionOf(site, entry) {
  const photos = Object.values(entry.photos).sort((a, b) => a.position - b.position);
  return {
    format: FORMAT,
    id: entry.id,
    kind: entry.kind,
    site: entry.site,
    structure_version: entry.version,
    author: entry.owner,
    record: recordOf(site, entry),
    photos: photos.map(({ position, caption, ...line }) => ({ ...line, caption: text(caption) })),
  };
}
