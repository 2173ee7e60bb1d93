// Recording a repair or a replacement.

import { failedIndicators } from "../work/checks.js";
import { History } from "../work/history.js";
import { element, fill, note } from "../parts/dom.js";
import { choiceField, selectField } from "../parts/fields.js";
import { indicatorPanel } from "../parts/indicator.js";
import { backToSite, commonFields, ending, setter } from "../parts/record.js";

const WORK = [
  [false, "Repaired"],
  [true, "Replaced with a new part"],
];

// A repaired component can be rated afresh. Of a repaired group, only what stands rated as failed is asked for.
function newRatings(history, node) {
  return node.components.flatMap((component) => {
    const [failed, previous] = [failedIndicators(history, component), history.previous(component)];
    const asked = component === node ? history.site.indicatorsOf(component) : failed;
    if (!asked.length) return [];
    const needed = `It was rated failed on ${failed.map((each) => `“${each.name}”`).join(", ")}, so rate that again.`;
    return [
      element("h2", `${component.label}, after the repair`),
      failed.length
        ? note("warning", needed)
        : element("p.soft", "Rate what the repair changed. The other ratings stand."),
      asked.map((each) => indicatorPanel(history, component, each, previous.get(each.code), () => {})),
    ];
  });
}

export function repairScreen(site, entry, suggested) {
  if (site.nodes.has(suggested)) entry.record.node ??= suggested;
  const ratings = element("div");
  const draw = () => {
    const node = site.nodes.get(entry.record.node);
    const renewed =
      node && entry.record.replaced && note("plain", `${node.label} will count as new, in its best states.`);
    fill(ratings, renewed, node && entry.record.replaced === false && newRatings(new History(site, entry), node));
  };
  const set = (key) => (value) => {
    setter(site, entry)(key)(value);
    draw();
  };
  draw();
  const parts = [...site.nodes.values()].map((node) => [
    node.code,
    node.label + (node.children.length ? " (all of it)" : ""),
  ]);
  const content = [
    backToSite(site),
    element("h1", "Repair"),
    element("div.panel", selectField("Part", [["", "Choose…"], ...parts], entry.record.node, set("node"))),
    choiceField("What was done", WORK, entry.record.replaced, set("replaced")),
    ratings,
    commonFields(site, entry, "Description of the work"),
    ending(site, entry),
  ];
  return { title: "Repair", content };
}
