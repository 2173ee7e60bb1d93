// Which screen an address shows. A screen is {title, content}, with `onStatus` if it follows saving and sync.
//
// Printed labels hold #/sites/SITE/nodes/NODE, so that address never changes.

import { contact, signedInSince } from "./device/contact.js";
import { storedSite } from "./device/packs.js";
import { held } from "./device/store.js";
import { emit } from "./events.js";
import { download } from "./link/download.js";
import { Refusal, signInAddress } from "./link/server.js";
import { link, sync } from "./link/sync.js";
import { actions, button, element, fill, linkButton } from "./parts/dom.js";
import { componentScreen } from "./screens/component.js";
import { outboxScreen } from "./screens/outbox.js";
import { repairScreen } from "./screens/repair.js";
import { reviewScreen } from "./screens/review.js";
import { scanScreen } from "./screens/scan.js";
import { siteScreen } from "./screens/site.js";
import { sitesScreen } from "./screens/sites.js";
import { testScreen } from "./screens/test.js";
import { blank, draftsAt, inspectionAt } from "./work/entries.js";

const FORMS = new Map([
  ["test", testScreen],
  ["repair", repairScreen],
]);

const message = (title, words, ...buttons) => ({
  title,
  content: [element("h1", title), element("p", words), actions(buttons)],
});

function firstVisit() {
  const words = element("span");
  const onStatus = () => {
    if (link.state === "signed-out") location.replace(signInAddress());
    fill(
      words,
      link.state === "offline" ? "The app must reach the server once before it can work offline." : "Connecting…",
    );
  };
  onStatus();
  return { ...message("Field app", words, button("Try again", sync)), onStatus };
}

// After a sign-in, the last person's work is not shown until the server has said who this is, or cannot be reached.
function whoIsIt() {
  return { ...message("Field app", "Connecting…"), onStatus: () => link.state === "unknown" || emit("data") };
}

function fetching(code) {
  const words = element("span", "Downloading it to this device…");
  download(code).catch((error) => {
    fill(
      words,
      error instanceof Refusal ? error.message : "This site is not on this device, and there is no connection.",
    );
  });
  const name = contact().sites.find((site) => site.code === code)?.name ?? code;
  return message(
    name,
    words,
    button("Try again", () => emit("data")),
    linkButton("All sites", "#/"),
  );
}

function atSite(code, view, key, suggested) {
  if (!storedSite(code)) return fetching(code);
  const form = FORMS.get(view);
  const kept = form ? draftsAt(code).find((entry) => entry.id === key && entry.kind === view) : inspectionAt(code);
  const site = storedSite(code, kept?.version);
  if (form && !kept && (held.entries.has(key) || !/^[\w-]{36}$/.test(key))) return outboxScreen();
  if (form) return form(site, kept ?? blank(site, view, key), suggested);
  const draft = kept ?? blank(site, "inspection");
  if (view === "review") return reviewScreen(site, draft);
  const node = view === "nodes" ? site.nodes.get(key) : site.root;
  if (node) return node.table && view ? componentScreen(site, draft, node) : siteScreen(site, draft, node);
  const cause = storedSite(code).nodes.has(key)
    ? "It was added after this inspection began. Submit the inspection, then open it again."
    : "It has been retired, or was added after the site was downloaded.";
  return message(
    `“${key}” is not in this copy of ${site.name}`,
    cause,
    linkButton("Back to the site", `#/sites/${code}`),
  );
}

export function screenAt(hash, signal) {
  const [, first, ...rest] = hash.split("/");
  if (!contact()) return firstVisit();
  if (link.state === "unknown" && signedInSince()) return whoIsIt();
  if (first === "outbox") return outboxScreen();
  if (first === "scan") return scanScreen(signal);
  return first === "sites" && /^\w[\w.-]*$/.test(rest[0] ?? "") ? atSite(...rest) : sitesScreen();
}
