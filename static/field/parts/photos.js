// Taking photos, and showing them.

import { person } from "../device/contact.js";
import { thumbnailId } from "../device/packs.js";
import { read } from "../device/store.js";
import { emit } from "../events.js";
import { photoAddress } from "../link/server.js";
import { edit } from "../work/entries.js";
import { addPhoto, removePhoto } from "../work/photos.js";
import { actions, button, element, fill, note } from "./dom.js";
import { lineField } from "./fields.js";
import { day } from "./words.js";

// Shows the first of the sources that loads. Each is an address, or a promise of a stored row.
function picture(alt, sources) {
  const image = element("img", { alt });
  const release = () => image.src.startsWith("blob:") && URL.revokeObjectURL(image.src);
  const next = async () => {
    release();
    if (!sources.length) return;
    const source = await Promise.resolve(sources.shift()).catch(() => null);
    if (!source) return next();
    image.src = source.bytes ? URL.createObjectURL(new Blob([source.bytes], { type: "image/jpeg" })) : source;
  };
  Object.assign(image, { onload: release, onerror: next });
  next();
  return image;
}

function thumbnail(site, photo, alt, controls = () => []) {
  const small = () => read("thumbnails", thumbnailId(person(), site.code, photo.id));
  const address = photoAddress(site.code, photo.id);
  const enlarge = () => {
    const dialog = element("dialog", { "aria-label": alt, onclose: () => dialog.remove() });
    const close = button("Close", () => dialog.close(), ".primary");
    close.autofocus = true; // and not the caption, which would raise the keyboard
    fill(dialog, picture(alt, [read("photos", photo.id), address, small()]), controls(dialog), actions(close));
    document.querySelector("#screen").append(dialog);
    dialog.showModal();
  };
  return button(picture(alt, [small(), `${address}thumbnail/`]), enlarge, ".thumbnail");
}

export function earlierPhotos(site, photos) {
  const shown = (photo) =>
    thumbnail(site, photo, photo.caption || `Photo of ${day(photo.date)}`, () => element("p", photo.caption));
  return photos.length > 0 && element("div.thumbnails", photos.map(shown));
}

export function filePicker(text, attributes, onFiles) {
  const onchange = ({ target }) => {
    const files = [...target.files];
    target.value = "";
    onFiles(files);
  };
  return element(
    "label.button",
    text,
    element("input.unseen", { type: "file", accept: "image/*", ...attributes, onchange }),
  );
}

export function photosAt(entry, { component, indicator }) {
  const here = Object.values(entry.photos).filter(
    (each) => each.component === component && each.indicator === indicator,
  );
  return here.sort((a, b) => a.position - b.position);
}

// A draft's photos of one place: {component, indicator}, or {} for the record as a whole.
export function photoField(site, entry, place) {
  const [list, messages] = [element("div.thumbnails"), element("div", { role: "status" })];
  const controls = (photo) => (dialog) => {
    const drop = () => {
      if (!confirm("Remove this photo?")) return;
      removePhoto(site, entry, photo.id);
      dialog.close();
      draw();
    };
    const rename = (caption) => edit(site, entry, ["photos", photo.id], { ...photo, caption });
    return [lineField("Caption", entry.photos[photo.id]?.caption, rename), button("Remove photo", drop, ".danger")];
  };
  const draw = () =>
    fill(
      list,
      photosAt(entry, place).map((photo, index) => thumbnail(site, photo, `Photo ${index + 1}`, controls(photo))),
    );
  const add = async (files) => {
    const refused = [];
    fill(messages, element("p", "Saving…"));
    for (const file of files)
      await addPhoto(site, entry, place, file).then(draw, (error) => refused.push(error.message));
    fill(
      messages,
      refused.map((message) => note("bad", message)),
    );
    if (!list.isConnected) emit("data"); // the inspector has moved on meanwhile, to a screen that may lack this draft
  };
  draw();
  const pickers = [
    filePicker("Take photo", { capture: "environment" }, add),
    filePicker("Choose photos", { multiple: true }, add),
  ];
  return element("div.photos", list, actions(pickers), messages);
}
