// A site, or one branch of it: where the inspection stands, and the way to each component.

import { now } from "../device/clock.js";
import { draftsAt, newId } from "../work/entries.js";
import { History } from "../work/history.js";
import { actions, badge, dock, element, fill, linkButton } from "../parts/dom.js";
import { lineField } from "../parts/fields.js";
import { componentRow, outline, progress } from "../parts/outline.js";
import { backToSite, otherDayNote } from "../parts/record.js";
import { count, day, draftAddress, KINDS, nodeAddress, siteAddress } from "../parts/words.js";

const MOST_MATCHES = 60;

const wordsOf = (text) =>
  text
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu) ?? [];

// Every word typed must begin a word of the component's place or name. A number must be whole: gate 1 is not gate 10.
function matching(site, components, typed) {
  const wanted = wordsOf(typed);
  const has = (words) =>
    wanted.every((one) => words.some((word) => (/^\d+$/.test(one) ? word === one : word.includes(one))));
  const names = (component) =>
    site
      .lineage(component)
      .slice(0, -1)
      .map((node) => node.name);
  return components.filter((component) => has(wordsOf([component.code, ...names(component)].join(" "))));
}

function otherDrafts(site) {
  const drafts = draftsAt(site.code).filter((entry) => entry.kind !== "inspection");
  const row = (entry) =>
    element(
      "a.row",
      { href: draftAddress(entry) },
      element("span.text", `${KINDS[entry.kind]}, ${day(entry.record.date)}`),
      badge("warning", "Draft"),
    );
  return drafts.length > 0 && element("div.rows", drafts.map(row));
}

export function siteScreen(site, draft, top = site.root) {
  const history = new History(site, draft);
  const [list, found] = [element("div.rows"), element("p.soft", { role: "status" })];
  const draw = (typed) => {
    const matches = typed.trim() && matching(site, top.components, typed);
    const more = matches.length > MOST_MATCHES ? `; the first ${MOST_MATCHES} are shown` : "";
    fill(found, matches && `${count(matches.length, "component")} found${more}`);
    fill(
      list,
      matches
        ? matches.slice(0, MOST_MATCHES).map((each) => componentRow(history, each, each.label))
        : outline(history, top),
    );
  };
  draw("");
  const begun = site.root.components.some((each) => history.answered(each).length);
  const next = top.components.find((each) => !history.isDone(each));
  const title = top === site.root ? site.name : top.label;
  const downloaded = site.stamp.split(" ").at(-1);
  const labels = `/field/labels/${site.code}/${top === site.root ? "" : `?node=${top.code}`}`;
  const content = [
    top !== site.root && backToSite(site),
    element("h1", title, site.synthetic && [" ", badge("plain", "Synthetic data")]),
    element("p.standing", element("span.text", `Inspection of ${day(draft.record.date)}`), progress(history, top)),
    otherDayNote(site, draft),
    actions(
      linkButton("Record a gate test", siteAddress(site.code, "test", newId())),
      linkButton("Record a repair", siteAddress(site.code, "repair", newId())),
    ),
    otherDrafts(site),
    top.components.length
      ? lineField("Find a component", "", draw, { type: "search", placeholder: "gate 1 brake" })
      : element("p", "Nothing here has a condition table. An engineer can add one under Structure."),
    found,
    list,
    downloaded < now(site.time_zone).date &&
      element("p.soft", `Earlier ratings are as downloaded on ${day(downloaded)}.`),
    actions(linkButton("Print QR labels", labels), linkButton("Site results", `/sites/${site.code}/`)),
    dock(
      linkButton("Review and submit", siteAddress(site.code, "review"), next ? "" : ".primary"),
      next && linkButton(begun ? "Continue in order" : "Start in order", nodeAddress(site, next), ".primary"),
    ),
  ];
  return { title, content };
}
