// What the screens of all three kinds of record share: the heading, the date, and submitting.

import { now } from "../device/clock.js";
import { held, load, save } from "../device/store.js";
import { sync } from "../link/sync.js";
import { faults } from "../work/checks.js";
import { discard, edit, submit } from "../work/entries.js";
import { preparing } from "../work/photos.js";
import { button, dock, element, fill, linkButton, note } from "./dom.js";
import { lineField, textField } from "./fields.js";
import { photoField } from "./photos.js";
import { day, KINDS, siteAddress } from "./words.js";

const DOUBLE_TAP_MILLISECONDS = 400;

let arrivedAt = -Infinity;
addEventListener("hashchange", () => (arrivedAt = performance.now()));

export const backToSite = (site) => element("a.back", { href: siteAddress(site.code) }, site.name);

export const setter = (site, entry) => (key) => (value) => edit(site, entry, ["record", key], value);

// An inspection that is carried over to another day would date today's ratings wrongly.
export function otherDayNote(site, entry) {
  if (entry.record.date === now(site.time_zone).date) return null;
  const words = `This inspection is dated ${day(entry.record.date)}. To rate under today's date, submit it first.`;
  return note("warning", words);
}

export function commonFields(site, entry, commentLabel) {
  const set = setter(site, entry);
  const setDate = (date) => /^\d{4}-\d\d-\d\d$/.test(date) && set("date")(date);
  const date = lineField("Date", entry.record.date, setDate, { type: "date", required: true });
  date.control.addEventListener("blur", () => (date.control.value = entry.record.date));
  const time = entry.kind !== "inspection" && lineField("Time", entry.record.time, set("time"), { type: "time" });
  const comment = textField(commentLabel, entry.record.comment, set("comment"));
  return element("div.panel", element("div.beside", date, time), comment, photoField(site, entry, {}));
}

export function ending(site, entry) {
  const kind = KINDS[entry.kind].toLowerCase();
  const problems = element("div", { role: "alert", tabindex: -1 });
  const send = async () => {
    while (preparing.size) await Promise.allSettled([...preparing]).then(() => new Promise((next) => setTimeout(next)));
    await save().then(load); // with whatever another tab has added
    const found = entry.status === "draft" ? faults(site, entry) : [];
    if (found.length) {
      fill(
        problems,
        note(
          "bad",
          element("strong", "Not submitted yet"),
          element(
            "ul",
            found.map((each) => element("li", each)),
          ),
        ),
      );
      problems.focus({ preventScroll: true });
      return problems.scrollIntoView({ block: "center" });
    }
    if (entry.status === "draft") submit(site, entry);
    await save();
    location.replace("#/outbox");
    sync();
  };
  const drop = () => {
    if (held.entries.has(entry.id) && !confirm(`Discard this ${kind}, with its photos? That cannot be undone.`)) return;
    if (entry.status === "draft") discard(entry);
    location.replace(siteAddress(site.code));
  };
  // It appears where the button that led here was, and a gloved finger often taps twice.
  const pause = arrivedAt + DOUBLE_TAP_MILLISECONDS - performance.now();
  const submitButton = Object.assign(button(`Submit ${kind}`, send, ".primary"), { disabled: pause > 0 });
  setTimeout(() => (submitButton.disabled = false), pause);
  return [
    problems,
    element("p", button(`Discard this ${kind}`, drop, ".danger")),
    dock(linkButton("Back to the site", siteAddress(site.code)), submitButton),
  ];
}
