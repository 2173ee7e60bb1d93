// The first screen: the sites on the device, and those that can be taken offline.

import { contact } from "../device/contact.js";
import { installation } from "../device/installation.js";
import { currentPacks, forgetSite, hasWork } from "../device/packs.js";
import { storage, unsaved } from "../device/store.js";
import { download, downloads } from "../link/download.js";
import { link, noteFailure } from "../link/sync.js";
import { draftsAt } from "../work/entries.js";
import { actions, badge, button, element, linkButton, note, refill } from "../parts/dom.js";
import { lineField } from "../parts/fields.js";
import { count, siteAddress } from "../parts/words.js";

const SEARCH_ABOVE = 12;
const CANNOT_START = {
  forbidden: globalThis.isSecureContext
    ? "This browser will not keep the app for use offline, as happens in private windows."
    : "This address is plain HTTP, so the browser will not keep the app for use offline. Ask for an HTTPS address: the inspectors' manual has the set-up.",
  failed:
    "The app could not be stored on this device. Check the connection, the free space and that the device trusts the server's certificate.",
};

function readiness(code, pack) {
  if (downloads.has(code) || (pack && installation.offline === "preparing")) return badge("plain", "Downloading…");
  if (!pack) return null;
  if (storage.failure && unsaved()) return badge("bad", "Not saved");
  if (installation.offline !== "ready") return badge("warning", "Only while this page is open");
  return pack.complete ? badge("good", "Ready offline") : badge("warning", "Ready, without some photos");
}

function siteRow({ code, name }, pack) {
  const drafts = draftsAt(code).length;
  const marks = [drafts > 0 && badge("warning", count(drafts, "draft")), readiness(code, pack)];
  const open = element("a.row", { href: siteAddress(code) }, element("span.text", name), marks);
  const take = button("Take offline", () => download(code).catch(noteFailure));
  const drop = button("Remove", () => confirm(`Remove ${name} from this device?`) && forgetSite(code));
  const action = pack ? !hasWork(code) && drop : link.state !== "offline" && take;
  if (action) action.setAttribute("aria-label", `${action.textContent}: ${name}`);
  return element("div.site", open, action);
}

export function sitesScreen() {
  const [warning, stored, others, extras] = [element("div"), element("section"), element("section"), actions()];
  const search = lineField("Find a site", "", draw, { type: "search" });
  const list = (title, rows) => rows.length > 0 && [element("h2", title), element("div.rows", rows)];
  function draw() {
    const packs = new Map(currentPacks().map((pack) => [pack.code, pack]));
    const wanted = ({ name }) => name.toLowerCase().includes(search.control.value.trim().toLowerCase());
    const here = [...packs.values()].filter(wanted).sort((a, b) => a.name.localeCompare(b.name));
    const elsewhere = contact().sites.filter((site) => !packs.has(site.code) && wanted(site));
    const cannot = CANNOT_START[installation.offline];
    refill(
      warning,
      cannot && note("warning", `${cannot} Your work is still saved, but the app cannot open without a signal.`),
    );
    refill(
      stored,
      list(
        "On this device",
        here.map((pack) => siteRow(pack, pack)),
      ),
    );
    refill(
      others,
      list(
        link.state === "offline" ? "Need a connection" : "Not on this device yet",
        elsewhere.map((site) => siteRow(site)),
      ),
      !packs.size &&
        !contact().sites.length &&
        element("p", "You have no sites yet. Ask an administrator to give you one."),
    );
    const install = installation.prompt && button("Install the app", () => installation.prompt.prompt());
    refill(extras, install, linkButton("Office pages", "/"));
  }
  draw();
  const content = [warning, contact().sites.length > SEARCH_ABOVE && search, stored, others, extras];
  return { title: "Sites", content: [element("h1", "Choose a site"), content], onStatus: draw };
}
