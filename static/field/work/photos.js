// Reducing a camera's photo, and keeping it with a draft.

import { thumbnailId } from "../device/packs.js";
import { put } from "../device/store.js";
import { dropPhotoFiles, edit, newId } from "./entries.js";
import { sha256 } from "./sha256.js";

const [LONGEST_SIDE, THUMBNAIL_SIDE, QUALITY] = [2048, 320, 0.85];
const HEIC_REMEDY =
  "is a HEIC photo, which this browser cannot read. Use Take photo, or set the camera to save JPEG " +
  "(on an iPhone or iPad: Settings, Camera, Formats, Most Compatible).";

// An image element, which every browser turns upright by the photo's own orientation tag.
export async function decode(file) {
  const image = new Image();
  image.src = URL.createObjectURL(file);
  try {
    await new Promise((onload, onerror) => Object.assign(image, { onload, onerror }));
    return image;
  } catch {
    const heic = /ftyp(he|mif1|msf1)/.test(await file.slice(4, 12).text());
    throw new Error(`${file.name} ${heic ? HEIC_REMEDY : "is not a photo that this browser can read."}`);
  } finally {
    URL.revokeObjectURL(image.src);
  }
}

export function drawn(source, [width, height], longestSide) {
  const scale = Math.min(1, longestSide / Math.max(width, height));
  const canvas = document.createElement("canvas");
  [canvas.width, canvas.height] = [width, height].map((side) => Math.max(1, Math.round(side * scale)));
  const context = Object.assign(canvas.getContext("2d"), { fillStyle: "#fff", imageSmoothingQuality: "medium" });
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(source, 0, 0, canvas.width, canvas.height);
  return canvas;
}

// Plain bytes, because Safari has lost blobs that were kept in IndexedDB.
async function jpeg(canvas) {
  const blob = await new Promise((resolve) => canvas.toBlob(resolve, "image/jpeg", QUALITY));
  if (!blob) throw new Error("The photo could not be reduced. Close other apps and take it again.");
  return blob.arrayBuffer();
}

export const preparing = new Set(); // photos still being reduced, which a submission waits for

export function addPhoto(site, entry, place, file) {
  const work = keep(site, entry, place, file).finally(() => preparing.delete(work));
  preparing.add(work);
  return work;
}

async function keep(site, entry, place, file) {
  const image = await decode(file);
  const reduced = drawn(image, [image.naturalWidth, image.naturalHeight], LONGEST_SIDE);
  const small = await jpeg(drawn(reduced, [reduced.width, reduced.height], THUMBNAIL_SIDE));
  const [id, bytes] = [newId(), await jpeg(reduced)];
  if (entry.status !== "draft") throw new Error(`${file.name} was not added: the record is already submitted.`);
  put("photos", { id, bytes });
  put("thumbnails", { id: thumbnailId(entry.owner, entry.site, id), bytes: small });
  const position = Math.max(0, ...Object.values(entry.photos).map((photo) => photo.position)) + 1;
  edit(site, entry, ["photos", id], { id, ...place, position, size: bytes.byteLength, sha256: sha256(bytes) });
}

export function removePhoto(site, entry, id) {
  edit(site, entry, ["photos", id], undefined);
  dropPhotoFiles(entry, id);
}
