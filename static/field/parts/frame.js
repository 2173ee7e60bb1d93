// What is on every screen: the bar with the state of saving and sync, the alarm, and the notices.

import { betterDating, clockError, clockWentBack } from "../device/clock.js";
import { contact, person, signedInSince } from "../device/contact.js";
import { installation, takeUpdate } from "../device/installation.js";
import { save, storage, unsaved } from "../device/store.js";
import { exportOutbox } from "../link/export.js";
import { signInAddress } from "../link/server.js";
import { link, mayRecordAt } from "../link/sync.js";
import { ownEntries } from "../work/entries.js";
import { actions, button, element, fill, linkButton, note, refill } from "./dom.js";
import { span } from "./words.js";

const [bar, alarm, notices] = ["bar", "alarm", "notices"].map((id) => document.getElementById(id));
const [who, state, outbox] = [element("span.who"), element("span"), element("a", { href: "#/outbox" })];
const LINK_WORDS = { unknown: "Connecting", online: "Online", offline: "Offline", "signed-out": "Signed out" };

const home = element("a", { href: "#/" }, element("img", { src: "/static/icon.svg", alt: "" }), "Sites");
fill(bar, home, element("span.state", who, state), element("a", { href: "#/scan" }, "Scan"), outbox);

function alarmNote({ name, message }) {
  const cause =
    name === "QuotaExceededError" ? "This device's storage is full." : `The device's storage failed. ${message}`;
  return element(
    "div",
    element(
      "p",
      element("strong", "NOT SAVED. "),
      cause,
      " Keep this page open. Free some space, or submit or export now.",
    ),
    actions(button("Try again", save), button("Export to a file", exportOutbox)),
  );
}

function* currentNotices() {
  const unsent = ownEntries().filter((entry) => entry.status !== "sent");
  const inOutbox = location.hash === "#/outbox";
  const toOutbox = !inOutbox && linkButton("Open the outbox", "#/outbox");
  const say = (tone, words, action) => note(tone, element("span.text", words), action);
  if (link.state === "signed-out") {
    yield say(
      "warning",
      "Your sign-in has ended. Your work is safe here, and is sent when you sign in again.",
      linkButton("Sign in", signInAddress()),
    );
  } else if (link.state === "offline" && signedInSince()) {
    yield say(
      "bad",
      `Someone has signed in on this browser since the last sync. What you record now goes under the name of ${person().name}. If that is not you, connect and sync first.`,
    );
  }
  if (contact() && !contact().may_record) {
    yield say(
      "bad",
      "Your role does not let you record. Nothing is sent. You can export your work from the outbox.",
      toOutbox,
    );
  } else if (unsent.some((entry) => !mayRecordAt(entry.site))) {
    const names = new Set(unsent.filter((entry) => !mayRecordAt(entry.site)).map((entry) => entry.siteName));
    yield say(
      "bad",
      `You no longer have access to ${[...names].join(", ")}. Your work is safe here, and you can export it.`,
      toOutbox,
    );
  }
  if (clockWentBack()) {
    yield say(
      "bad",
      "This device's clock shows a time before its last sync, so it is wrong. Check the date of each record.",
    );
  } else if (clockError()) {
    const error = `${span(clockError())} ${clockError() > 0 ? "fast" : "slow"}`;
    yield say("warning", `This device's clock is ${error}. New records are dated by the server's clock.`);
  }
  if (!inOutbox && unsent.some((entry) => entry.problem || (entry.status === "queued" && betterDating(entry)))) {
    yield say("warning", "A record needs your attention before it can be sent.", toOutbox);
  }
  if (installation.update && !storage.failure) {
    yield say("plain", "A new release of the app is ready. Your drafts are kept.", button("Update now", takeUpdate));
  }
}

export function drawState() {
  const saving = storage.failure ? "Not saved" : unsaved() ? "Saving…" : "Saved";
  refill(state, `${link.sending ? "Sending" : LINK_WORDS[link.state]} · ${saving}`);
}

export function drawFrame() {
  const waiting = ownEntries().filter((entry) => entry.status === "queued").length;
  refill(who, person()?.name);
  drawState();
  refill(outbox, "Outbox", waiting > 0 && element("span.count", waiting, element("span.unseen", " to send")));
  refill(alarm, storage.failure && alarmNote(storage.failure));
  refill(notices, [...currentNotices()]);
}
