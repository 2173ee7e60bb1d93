// The last screen of an inspection: each red flag, what got worse, and what is unrated.

import { edit } from "../work/entries.js";
import { History } from "../work/history.js";
import { readNumber, rounded } from "../work/numbers.js";
import { badge, element } from "../parts/dom.js";
import { textField } from "../parts/fields.js";
import { componentRow, progress } from "../parts/outline.js";
import { backToSite, commonFields, ending } from "../parts/record.js";
import { count, day, nodeAddress } from "../parts/words.js";

const LISTED_AT_ONCE = 8;

function finding(site, component, indicator, detail, mark) {
  const title = element("strong", `${component.label}: ${indicator.name}`);
  return element(
    "a.row",
    { href: nodeAddress(site, component) },
    element("span.text", title, element("span.detail", detail)),
    mark,
  );
}

// The red flags, and with them any score that is as low.
function redFlags(history, component) {
  const { site, draft } = history;
  return history.after(component).readings.flatMap(({ indicator, state, mean, finding: { date } }) => {
    const rating = history.rating(component, indicator.code);
    const lowest = Math.min(mean, readNumber(rating.score, state.ci).value ?? mean);
    if (lowest >= site.red_flag_ci) return [];
    const today = rating.state === state.code;
    const detail = today ? state.text : `${state.text} (as rated on ${day(date)})`;
    const row = finding(
      site,
      component,
      indicator,
      detail,
      badge("bad", state.failed ? "Failed" : `CI ${rounded(lowest)}`),
    );
    const path = ["record", "ratings", component.code, indicator.code];
    const setComment = (comment) => edit(site, draft, path, { ...history.rating(component, indicator.code), comment });
    return [element("div", row, today && textField("What did you see?", rating.comment, setComment))];
  });
}

function unrated(history, components) {
  const rows = () =>
    element(
      "div.rows",
      components.map((each) => componentRow(history, each, each.label)),
    );
  if (components.length <= LISTED_AT_ONCE) return rows();
  const summary = element("summary.row", element("span.text", `Show the ${count(components.length, "component")}`));
  const list = element(
    "details.branch",
    { ontoggle: () => list.children.length === 1 && list.append(rows()) },
    summary,
  );
  return element("div.rows", list);
}

export function reviewScreen(site, draft) {
  const history = new History(site, draft);
  const { components } = site.root;
  const flags = components.flatMap((each) => redFlags(history, each));
  const worse = components.flatMap((component) =>
    history
      .worsened(component)
      .map(({ indicator, was, now }) =>
        finding(site, component, indicator, `${now.text}. Last time: ${was.text}`, badge("warning", "Worse")),
      ),
  );
  const skipped = (component) =>
    history.answered(component).some(({ code }) => history.rating(component, code).state === "not-inspected");
  const open = components.filter((each) => !history.isDone(each) || skipped(each));
  const section = (title, number, body, none) =>
    element("section", element("h2", `${title} (${number})`), number ? body : element("p.soft", none));
  const content = [
    backToSite(site),
    element("h1", "Review and submit"),
    element("p.standing", element("span.text", `Inspection by ${draft.owner.name}`), progress(history, site.root)),
    section("Red flags", flags.length, element("div.rows", flags), `Nothing is rated below ${site.red_flag_ci}.`),
    section("Worse than last time", worse.length, element("div.rows", worse), "Nothing got worse."),
    section(
      "Unrated",
      open.length,
      [element("p.soft", "Their earlier ratings stand. You can submit without them."), unrated(history, open)],
      "Every component is rated.",
    ),
    element("h2", "The inspection as a whole"),
    commonFields(site, draft, "General comment"),
    ending(site, draft),
  ];
  return { title: "Review and submit", content };
}
