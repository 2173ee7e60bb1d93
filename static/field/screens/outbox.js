// The outbox: what waits on this device, and what the server has confirmed.

import { betterDating } from "../device/clock.js";
import { person } from "../device/contact.js";
import { exportable, exportOutbox } from "../link/export.js";
import { signInAddress } from "../link/server.js";
import { link, mayRecordAt, sync } from "../link/sync.js";
import { discard, ownEntries, redate } from "../work/entries.js";
import { actions, badge, button, element, linkButton, note, refill } from "../parts/dom.js";
import { count, day, draftAddress, KINDS, siteAddress } from "../parts/words.js";

const when = ({ date, time }) => [date && day(date), time].filter(Boolean).join(", ");

function clockQuestion(entry, better) {
  const given = when(Object.fromEntries(Object.keys(better).map((key) => [key, entry.record[key]])));
  const answer = (changes) => () => {
    redate(entry, changes);
    sync();
  };
  return [
    note(
      "warning",
      `The device's clock has proved wrong. It gave ${given}, but by the server's clock this was made at ${when(better)}.`,
    ),
    actions(button(`Use ${when(better)}`, answer(better), ".primary"), button(`Keep ${given}`, answer({}))),
  ];
}

// [badge, ...details]
function standing(entry) {
  const { status, receipt, problem } = entry;
  const photos = Object.keys(entry.photos).length;
  if (status === "draft") return [badge("plain", "Draft"), actions(linkButton("Continue", draftAddress(entry)))];
  if (status === "sent") {
    const lost =
      receipt.missing.length > 0 &&
      note("bad", `${count(receipt.missing.length, "photo")} could not be saved on this device, and did not arrive.`);
    const why =
      receipt.held &&
      note(
        "warning",
        `It is safe on the server, but does not count until a reviewer settles it: ${receipt.held.cause}.`,
      );
    const mark = receipt.held
      ? badge("warning", receipt.held.reason === "conflict" ? "Conflict: both versions kept" : "Held for a reviewer")
      : badge("good", "Received by the server");
    const results = !receipt.held && linkButton("Site results", `/sites/${entry.site}/`);
    return [mark, why, lost, actions(linkButton("Open the record", receipt.url), results)];
  }
  const arrived =
    receipt &&
    element("p", `The record has arrived, with ${photos - receipt.missing.length} of ${count(photos, "photo")}.`);
  if (betterDating(entry)) return [badge("warning", "Check the date"), clockQuestion(entry, betterDating(entry))];
  if (!mayRecordAt(entry.site)) {
    const drop = () =>
      confirm("The server does not have this. Delete it only if the office has imported your export.") &&
      discard(entry);
    return [
      badge("bad", "No access"),
      element("p", "Export it, and give the file to an engineer or a manager."),
      actions(button("Delete from this device", drop, ".danger")),
    ];
  }
  if (link.sending === entry.id) return [badge("plain", "Sending…"), arrived];
  if (problem) return [badge("bad", "Not sent"), note("bad", `${problem} It is still on this device.`), arrived];
  return [badge("warning", "Waiting to send"), arrived];
}

function entryPanel(entry) {
  const [mark, ...details] = standing(entry);
  const ratings = Object.values(entry.record.ratings ?? {})
    .flatMap(Object.values)
    .filter((rating) => rating.state).length;
  const photos = Object.keys(entry.photos).length;
  const facts = [when(entry.record), ratings && count(ratings, "rating"), photos && count(photos, "photo")].filter(
    Boolean,
  );
  const title = element(
    "span.text",
    element("strong", `${KINDS[entry.kind]}, ${entry.siteName}`),
    element("span.detail", facts.join(" · ")),
  );
  return element("div.panel", { "data-entry": entry.id }, element("div.standing", title, mark), details);
}

function headline(waiting) {
  if (link.busy && waiting) return note("plain", "Sending…");
  if (!waiting) return note("good", "Nothing is waiting to be sent.");
  const next = link.state === "offline" ? " Sending starts by itself when the app is open and there is a signal." : "";
  return note("warning", `${count(waiting, "record")} not yet sent, and kept on this device.${next}`);
}

function othersWork() {
  const others = exportable().filter((entry) => entry.owner.key !== person().key);
  const names = [...new Set(others.map((entry) => entry.owner.name))].join(", ");
  const words = `This device also holds ${count(others.length, "record")} by ${names}. That work is sent only when they sign in here, and an export includes it.`;
  return others.length > 0 && note("plain", words);
}

export function outboxScreen() {
  const [summary, controls, list] = [element("div", { role: "status" }), actions(), element("div")];
  const draw = () => {
    const entries = ownEntries().reverse();
    const [waiting, drafts, sent] = ["queued", "draft", "sent"].map((status) =>
      entries.filter((each) => each.status === status),
    );
    const section = (title, some) => some.length > 0 && [element("h2", title), some.map(entryPanel)];
    const [last] = entries;
    refill(summary, headline(waiting.length), othersWork());
    refill(
      controls,
      button("Sync now", sync, ".primary"),
      exportable().length > 0 && button("Export to a file", exportOutbox),
      last && linkButton(`Back to ${last.siteName}`, siteAddress(last.site)),
    );
    refill(list, section("To send", waiting), section("Drafts", drafts), section("Sent in the last 30 days", sent));
  };
  draw();
  const more = actions(
    linkButton("Import an outbox file", "/field-uploads/"),
    linkButton("Sign in as someone else", signInAddress()),
  );
  return { title: "Outbox", content: [element("h1", "Outbox"), summary, controls, list, more], onStatus: draw };
}
