// The outbox as a file, for when it cannot be sent. apps/inspections/field/outbox.py reads it.

import { storedSite } from "../device/packs.js";
import { read } from "../device/store.js";
import { allEntries } from "../work/entries.js";
import { submissionOf } from "../work/submission.js";

const FORMAT = 1;
const MOST_PHOTO_BYTES = 75_000_000; // in one file; base64 makes that 100 MB

function base64(bytes) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.slice(reader.result.indexOf(",") + 1));
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(new Blob([bytes]));
  });
}

// Everybody's unsent work, so that the office can recover it from someone who can no longer sign in.
export const exportable = () => allEntries().filter((entry) => entry.status !== "sent");

// Each file has every record and a share of the photos, so they can be imported in any order.
export async function outboxFiles() {
  const submissions = exportable().map(
    (entry) => entry.submission ?? { ...submissionOf(storedSite(entry.site, entry.version), entry), draft: true },
  );
  const shares = [{ size: 0, parts: [] }];
  for (const { id, size } of submissions.flatMap((submission) => submission.photos)) {
    const photo = await read("photos", id).catch(() => null); // a broken storage must not cost the ratings too
    if (!photo) continue;
    if (shares.at(-1).size + size > MOST_PHOTO_BYTES) shares.push({ size: 0, parts: [] });
    const share = shares.at(-1);
    share.parts.push(new Blob([share.size ? ",\n" : "", `"${id}": "`, await base64(photo.bytes), '"']));
    share.size += size;
  }
  const head = `{"gatewatch": "outbox", "format": ${FORMAT},\n"submissions": ${JSON.stringify(submissions, null, 1)},\n`;
  const name = `gatewatch-outbox-${new Date().toISOString().slice(0, 19).replace(/[T:]/g, "-")}`;
  return shares.map(({ parts }, index) => {
    const part = shares.length > 1 ? `-part-${index + 1}-of-${shares.length}` : "";
    return new File([head, '"photos": {\n', ...parts, "\n}}\n"], `${name}${part}.json`, { type: "application/json" });
  });
}

export async function exportOutbox() {
  for (const file of await outboxFiles()) {
    const href = URL.createObjectURL(file);
    Object.assign(document.createElement("a"), { href, download: file.name }).click();
    setTimeout(URL.revokeObjectURL, 600_000, href);
  }
}
