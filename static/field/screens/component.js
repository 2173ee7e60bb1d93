// Rating one component.

import { newId } from "../work/entries.js";
import { History } from "../work/history.js";
import { rounded } from "../work/numbers.js";
import { actions, badge, button, dock, element, linkButton, refill } from "../parts/dom.js";
import { indicatorPanel, stillOffered } from "../parts/indicator.js";
import { earlierPhotos } from "../parts/photos.js";
import { backToSite, otherDayNote } from "../parts/record.js";
import { nodeAddress, siteAddress } from "../parts/words.js";

function verdict(history, component, answered) {
  const all = history.site.indicatorsOf(component).length;
  const [before, after] = [history.before(component).ci, history.after(component)];
  const overruled = after.readings.some(({ finding, indicator, state }) => {
    const chosen = history.state(component, indicator);
    return chosen && chosen.code !== state.code && finding.date === history.draft.record.date;
  });
  return [
    element("p.figure", "CI ", element("strong", after.ci === null ? "–" : rounded(after.ci))),
    element(
      "p.text",
      answered ? `${answered} of ${all} rated` : before === null ? "Never rated" : "As last rated",
      answered > 0 && before !== null && `. It was ${rounded(before)}.`,
      overruled && " Another record of today decides: the worse rating applies, and a repair comes last.",
    ),
    history.redFlags(component, after).length > 0 && badge("bad", "Red flag"),
  ];
}

export function componentScreen(site, draft, component) {
  const history = new History(site, draft);
  const [indicators, previous] = [site.indicatorsOf(component), history.previous(component)];
  const summary = element("div.verdict", { role: "status" });
  const panels = new Map(
    indicators.map((each) => [each, indicatorPanel(history, component, each, previous.get(each.code), show)]),
  );

  // It fills only what is unrated, and never moves on by itself: a second tap must not confirm a part unseen.
  const repeatable = () =>
    indicators.filter(
      (each) =>
        !history.rating(component, each.code).state &&
        previous.has(each.code) &&
        stillOffered(site, previous.get(each.code), each),
    );
  const same = button(
    "Same as last time",
    () => repeatable().forEach((each) => panels.get(each).choose(previous.get(each.code).state)),
    ".same",
  );
  function show() {
    const [answered, left] = [history.answered(component).length, repeatable().length];
    refill(summary, verdict(history, component, answered));
    refill(same, answered && left ? "The rest as last time" : "Same as last time");
    same.setAttribute("aria-disabled", !left);
  }
  show();

  const order = site.root.components;
  const position = order.indexOf(component);
  const [before, after] = [order[position - 1], order[position + 1]];
  const content = [
    element("div.standing", backToSite(site), element("span.soft", `${position + 1} of ${order.length}`)),
    element("h1", element("span.place", site.placeOf(component)), " ", component.name),
    element("p.soft", site.tables[component.table].function),
    otherDayNote(site, draft),
    element("div.summary", summary, previous.size > 0 && same),
    earlierPhotos(site, history.photos(component, "")),
    [...panels.values()],
    actions(linkButton("Record a repair of this part", siteAddress(site.code, "repair", newId(), component.code))),
    dock(
      before && linkButton("Previous", nodeAddress(site, before)),
      linkButton("Review and submit", siteAddress(site.code, "review"), after ? "" : ".primary"),
      after &&
        linkButton(
          element("span.next", "Next", element("span.hint", `: ${after.name}`)),
          nodeAddress(site, after),
          ".primary",
        ),
    ),
  ];
  return { title: component.label, content };
}
