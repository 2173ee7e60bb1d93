// Sending the outbox and refreshing the sites. It runs in the page, since Safari has no Background Sync.

import { betterDating } from "../device/clock.js";
import { contact, noteContact, person } from "../device/contact.js";
import { checkForRelease } from "../device/installation.js";
import { currentPacks, forgetSite, hasWork } from "../device/packs.js";
import { load, read, remove, save } from "../device/store.js";
import { emit } from "../events.js";
import { discard, ownEntries, update } from "../work/entries.js";
import { download } from "./download.js";
import { getSession, Refusal, sendPhoto, sendRecord, Unreachable } from "./server.js";

const RETRY_MILLISECONDS = 30_000;
const KEEP_SENT_MILLISECONDS = 30 * 86_400_000;

// `state` is "unknown", "online", "offline" or "signed-out". `sending` is the id of the entry on its way.
export const link = { state: "unknown", busy: false, sending: null };

let running = null;
let again = false;
let retry;

function set(changes) {
  Object.assign(link, changes);
  emit("status");
}

export const mayRecordAt = (code) => contact().may_record && contact().sites.some((site) => site.code === code);

export function sync() {
  again = true; // a record submitted during a round needs another
  running ??= run();
  return running;
}

async function run() {
  clearTimeout(retry);
  set({ busy: true });
  try {
    while (again) {
      again = false;
      await round().catch(noteFailure);
    }
  } finally {
    running = null;
    set({ busy: false, sending: null });
  }
  // Only a missing link is tried again unasked. A refusal would be the same every time.
  if (link.state === "offline") retry = setTimeout(sync, RETRY_MILLISECONDS);
}

export function noteFailure(error) {
  if (!(error instanceof Unreachable || error instanceof Refusal)) throw error;
  set({ state: error.status === 401 || error.status === 403 ? "signed-out" : "offline" });
}

async function round() {
  const session = await getSession();
  await save().then(load);
  const before = JSON.stringify([person(), contact()?.sites.map((site) => site.code), contact()?.may_record]);
  noteContact(session);
  set({ state: "online" });
  if (before !== JSON.stringify([person(), session.sites.map((site) => site.code), session.may_record])) emit("data");

  const changed = new Set();
  for (const entry of ownEntries()) {
    if (entry.status === "sent" && session.now - entry.sentAt > KEEP_SENT_MILLISECONDS) discard(entry);
    if (entry.status !== "queued" || !mayRecordAt(entry.site) || betterDating(entry)) continue;
    set({ sending: entry.id });
    await send(entry).catch((error) => noteProblem(entry, error));
    changed.add(entry.site);
  }
  set({ sending: null });
  for (const pack of currentPacks()) await refresh(pack, session, changed.has(pack.code));
  checkForRelease();
}

function noteProblem(entry, error) {
  if (error instanceof Unreachable || error.status === 401) throw error;
  update(entry, { problem: error.message });
}

async function send(entry) {
  update(entry, { dated: null, problem: null }); // from here on the server may have it, so it must not change
  let receipt = await sendRecord(entry.submission);
  update(entry, { receipt });
  if (receipt.missing.length) {
    for (const id of receipt.missing) {
      const photo = await read("photos", id);
      if (!photo) continue;
      await sendPhoto(entry.site, id, photo.bytes).then(
        () =>
          update(entry, {
            receipt: { ...entry.receipt, missing: entry.receipt.missing.filter((each) => each !== id) },
          }),
        (error) => noteProblem(entry, error),
      );
    }
    if (entry.problem) return;
    receipt = await sendRecord(entry.submission); // the server checks what it has against the manifest
  }
  // A photo that is missing now was never saved here either; the outbox says so.
  update(entry, { status: "sent", sentAt: contact().serverTime, receipt });
  for (const { id } of entry.submission.photos) if (!receipt.missing.includes(id)) remove("photos", id);
}

async function refresh(pack, session, changed) {
  const listed = session.sites.find((site) => site.code === pack.code);
  if (!listed) return hasWork(pack.code) || forgetSite(pack.code).then(() => emit("data"));
  if (!changed && pack.complete && listed.stamp === pack.stamp) return;
  await download(pack.code).catch((error) => {
    if (!(error instanceof Refusal) || error.status === 401) throw error; // else the copy in hand goes on serving
  });
}
