// A site's components as rows, in branches that each show their progress.

import { rounded } from "../work/numbers.js";
import { badge, element } from "./dom.js";
import { count, day, nodeAddress } from "./words.js";

const FOLDED_SIZE = 24; // a branch with no more components than this starts folded, and opens whole

const opened = new Map(); // remembered, so that the list is as it was on coming back

function status(history, component) {
  const [answered, all] = [history.answered(component).length, history.site.indicatorsOf(component).length];
  if (answered) return answered === all ? badge("good", "Done") : badge("warning", `${answered} of ${all}`);
  const latest = [...history.previous(component).values()].sort((a, b) => (a.date < b.date ? 1 : -1))[0];
  if (latest?.date !== history.draft.record.date)
    return element("span.soft", latest ? day(latest.date) : "Never rated");
  return badge("plain", `Rated today${latest.author ? ` by ${latest.author}` : ""}`);
}

export function componentRow(history, component, text = component.name) {
  const { ci } = history.after(component);
  return element(
    "a.row",
    { href: nodeAddress(history.site, component) },
    element("span.text", text),
    history.redFlags(component).length > 0 && badge("bad", "Red flag"),
    status(history, component),
    element("span.range", ci === null ? "" : `CI ${rounded(ci)}`),
  );
}

export function progress(history, node) {
  const [done, all] = [node.components.filter((each) => history.isDone(each)).length, node.components.length];
  const bar = element("progress", { value: done, max: all, "aria-hidden": "true" });
  return element("span.progress", bar, `${done} of ${all}`, element("span.unseen", " components done"));
}

export function outline(history, parent, insideFold = false) {
  const shown = parent.table ? [parent] : parent.children.filter((node) => node.components.length);
  return shown.map((node) => {
    if (node.table) return componentRow(history, node);
    const [key, small] = [`${history.site.code} ${node.code}`, node.components.length <= FOLDED_SIZE];
    const flags = node.components.reduce((sum, each) => sum + history.redFlags(each).length, 0);
    const title = [element("span.text", node.name), flags > 0 && badge("bad", count(flags, "red flag"))];
    const branch = element("details.branch", element("summary.row", title, progress(history, node)));
    const draw = () => {
      if (branch.open && branch.children.length === 1)
        branch.append(element("div.rows", outline(history, node, small)));
    };
    branch.open = opened.get(key) ?? (insideFold || !small || shown.length === 1);
    branch.addEventListener("toggle", () => opened.set(key, branch.open) && draw());
    draw();
    return branch;
  });
}
