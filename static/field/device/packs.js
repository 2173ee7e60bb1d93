// The sites on the device. Each person has their own copies, and a version stays while a draft is being made on it.

import { Site } from "../work/site.js";
import { person } from "./contact.js";
import { held, keys, put, remove } from "./store.js";

const parsed = new WeakMap();

export const thumbnailId = (owner, site, photo) => `${owner.key}/${site}/${photo}`;

const ownPacks = () => [...held.packs.values()].filter((pack) => pack.owner === person()?.key);
const ownEntries = (code) =>
  [...held.entries.values()].filter((entry) => entry.owner.key === person().key && entry.site === code);

export const currentPacks = () => ownPacks().filter((pack) => pack.current);

// A site as it is now, or at the version that a draft was begun on.
export function storedSite(code, version) {
  const packs = ownPacks().filter((pack) => pack.code === code);
  const pack = packs.find((each) => each.version === version) ?? packs.find((each) => each.current);
  if (pack && parsed.get(pack)?.text !== pack.text) parsed.set(pack, { text: pack.text, site: new Site(pack) });
  return pack && parsed.get(pack).site;
}

export function keepPack(content, { complete }) {
  const { code, name, stamp, structure_version: version } = content;
  const id = `${person().key}/${code}/${version}`;
  const text = JSON.stringify(content); // a text loads faster than the objects, and only one site is open at a time
  put("packs", { id, owner: person().key, code, name, version, stamp, complete, current: true, text });
  const inUse = ownEntries(code).filter((entry) => entry.status === "draft");
  for (const older of ownPacks().filter((pack) => pack.code === code && pack.id !== id)) {
    if (!inUse.some((entry) => entry.version === older.version)) remove("packs", older.id);
    else if (older.current) put("packs", { ...older, current: false });
  }
}

// For a draft that is begun on a screen which was drawn before a newer version arrived.
export function pinPack(pack) {
  if (!held.packs.has(pack.id)) put("packs", { ...pack, current: false });
}

export const hasWork = (code) => ownEntries(code).some((entry) => entry.status !== "sent");

export async function forgetSite(code) {
  for (const pack of ownPacks()) if (pack.code === code) remove("packs", pack.id);
  await pruneThumbnails(code, []);
}

export async function pruneThumbnails(code, photos) {
  const prefix = thumbnailId(person(), code, "");
  const own = ownEntries(code).flatMap((entry) => Object.keys(entry.photos));
  const wanted = new Set([...photos.map((photo) => photo.id), ...own]);
  for (const id of await keys("thumbnails").catch(() => [])) {
    if (id.startsWith(prefix) && !wanted.has(id.slice(prefix.length))) remove("thumbnails", id);
  }
}
