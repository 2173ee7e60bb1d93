// The records made on this device. An entry is a "draft", then "queued", then "sent" once the server has all of it.
//
// `record` holds what was tapped and typed, right or wrong. Submitting turns that into `submission`, which is then
// sent as it stands, however often and by whichever release.

import { now } from "../device/clock.js";
import { person } from "../device/contact.js";
import { pinPack, thumbnailId } from "../device/packs.js";
import { amend, held, remove } from "../device/store.js";
import { own } from "./site.js";
import { submissionOf } from "./submission.js";

const FORMAT = 1;

export function newId() {
  const bytes = crypto.getRandomValues(new Uint8Array(16)); // randomUUID is missing on plain HTTP
  [bytes[6], bytes[8]] = [(bytes[6] & 15) | 64, (bytes[8] & 63) | 128];
  const hex = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
  return hex.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

// In the order in which they were submitted, since a repair follows the inspection that called for it.
export const allEntries = () => [...held.entries.values()].sort((a, b) => a.order - b.order);
export const ownEntries = () => allEntries().filter((entry) => entry.owner.key === person()?.key);
export const draftsAt = (code) => ownEntries().filter((entry) => entry.site === code && entry.status === "draft");
export const inspectionAt = (code) => draftsAt(code).find((entry) => entry.kind === "inspection");

const nextOrder = () => (allEntries().at(-1)?.order ?? 0) + 1;

// A draft that is not kept until something is entered in it.
export function blank(site, kind, id = newId()) {
  const dated = now(site.time_zone);
  return {
    format: FORMAT,
    id,
    kind,
    status: "draft",
    order: nextOrder(),
    owner: person(),
    site: site.code,
    siteName: site.name,
    version: site.structure_version,
    dated,
    record: kind === "inspection" ? { date: dated.date } : { date: dated.date, time: dated.time },
    photos: {},
  };
}

// What another tab has submitted must not change, so a late tap here begins a new draft.
function stillADraft(stored) {
  if (stored.status === "draft") return stored;
  const { submission, receipt, problem, ...entry } = stored;
  return { ...entry, id: newId(), status: "draft", record: { ...stored.record, ratings: {} }, photos: {} };
}

// Set one value of a draft, or clear it by giving undefined.
export function edit(site, entry, path, value) {
  if (entry.status !== "draft") return;
  if (!held.entries.has(entry.id)) {
    pinPack(site.pack);
    if (entry.kind === "inspection") Object.assign(entry, blank(site, entry.kind, entry.id)); // dated by its first tap
  }
  const change = (row) => {
    const parent = path.slice(0, -1).reduce((inner, key) => own(inner, key) ?? (inner[key] = {}), row);
    if (value === undefined) delete parent[path.at(-1)];
    else parent[path.at(-1)] = structuredClone(value);
  };
  amend("entries", entry, change, stillADraft);
}

export const update = (entry, changes) => amend("entries", entry, (row) => Object.assign(row, changes));

export function submit(site, entry) {
  update(entry, { status: "queued", order: nextOrder(), submission: submissionOf(site, entry) });
}

// Settle a doubt about the clock: take the better date and time, or keep those given.
export function redate(entry, better) {
  const submission = { ...entry.submission, record: { ...entry.submission.record, ...better } };
  update(entry, { dated: null, submission, record: { ...entry.record, ...better } });
}

export function dropPhotoFiles(entry, id) {
  remove("photos", id);
  remove("thumbnails", thumbnailId(entry.owner, entry.site, id));
}

export function discard(entry) {
  remove("entries", entry.id);
  for (const id of Object.keys(entry.photos)) dropPhotoFiles(entry, id);
}
