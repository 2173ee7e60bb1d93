// Taking a site offline.

import { person } from "../device/contact.js";
import { keepPack, pruneThumbnails, thumbnailId } from "../device/packs.js";
import { keys, put } from "../device/store.js";
import { emit } from "../events.js";
import { getPack, getThumbnail } from "./server.js";

const AT_ONCE = 4;

export const downloads = new Map(); // site's code → its download, while that runs

export function download(code) {
  if (!downloads.has(code)) {
    const finish = () => downloads.delete(code) && emit("status");
    downloads.set(code, fetchSite(code).finally(finish));
    emit("status");
  }
  return downloads.get(code);
}

async function fetchSite(code) {
  const owner = person();
  const content = await getPack(code);
  const have = new Set(await keys("thumbnails").catch(() => []));
  const wanted = content.photos.filter((photo) => !have.has(thumbnailId(owner, code, photo.id)));
  if (person().key !== owner.key) return;
  keepPack(content, { complete: !wanted.length }); // usable at once, while the thumbnails follow
  emit("data");
  if (wanted.length) {
    const fetchSome = async () => {
      for (let photo; (photo = wanted.pop());) {
        const bytes = await getThumbnail(code, photo.id);
        if (bytes) put("thumbnails", { id: thumbnailId(owner, code, photo.id), bytes });
      }
    };
    await Promise.all(Array.from({ length: AT_ONCE }, fetchSome));
    if (person().key === owner.key) keepPack(content, { complete: true });
  }
  await pruneThumbnails(code, content.photos);
  navigator.storage?.persist?.(); // or the browser may clear the device's work when space runs short
}
