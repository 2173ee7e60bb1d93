// Rating one indicator: a card for each state, then a score, a comment and photos for those who want them.

import { edit } from "../work/entries.js";
import { readNumber } from "../work/numbers.js";
import { afterNextFrame, badge, button, element, fill, note, refill, uniqueId } from "./dom.js";
import { card, numberField, textField } from "./fields.js";
import { earlierPhotos, photoField, photosAt } from "./photos.js";
import { day, NO_STATE } from "./words.js";

function lastTime(site, finding, photos) {
  if (!finding) return earlierPhotos(site, photos);
  const { state } = site.lookUp(finding);
  const facts = [day(finding.date), finding.author, finding.score != null && `score ${finding.score}`];
  const words = element(
    "p",
    `Last rated ${facts.filter(Boolean).join(", ")}`,
    finding.comment && [": ", element("q", finding.comment)],
  );
  return Object.assign(element("div.last", words, earlierPhotos(site, photos)), {
    // For when the table has changed, so that no card can carry the mark.
    spellOut: () => words.append(` (${state?.text}, in an earlier table)`),
  });
}

// Whether a finding is in one of today's states, with the same meaning.
export function stillOffered(site, finding, indicator) {
  const was = site.lookUp(finding).state;
  return !was || indicator.states.some((state) => state.code === was.code && String(state.ci) === String(was.ci));
}

export function indicatorPanel(history, component, indicator, previous, onChange) {
  const { site, draft } = history;
  const [name, place] = [uniqueId(), { component: component.code, indicator: indicator.code }];
  const rating = () => history.rating(component, indicator.code);
  const state = () => history.state(component, indicator);
  const path = ["record", "ratings", component.code, indicator.code];
  const set = (changes) => {
    edit(site, draft, path, changes ? { ...rating(), ...changes, table: component.table } : undefined);
    mark();
    onChange();
    afterNextFrame(showExtras);
  };
  const choose = (code) => {
    const range = indicator.states.find((each) => each.code === code)?.ci;
    set({ state: code, score: range && !readNumber(rating().score, range).error ? rating().score : undefined });
  };

  const marked = previous && stillOffered(site, previous, indicator) ? previous.state : null;
  const choice = (code, ...content) =>
    card(
      { name, value: code, onchange: () => choose(code) },
      ...content,
      code === marked && badge("last-time", "Last time"),
    );
  const states = indicator.states.map((each) => {
    const flag = site.isRedFlag(each) && badge("bad", each.failed ? "Failed" : "Red flag");
    return choice(each.code, element("span.text", each.text), flag, element("span.range", `CI ${each.ci.join("–")}`));
  });
  const others = Object.entries(NO_STATE).map(([code, text]) => choice(code, element("span.text", text)));

  const [request, extras] = [element("div", { role: "status" }), element("div.extras", { id: uniqueId() })];
  const toggle = button("Comment, score, photo", () => expand(extras.hidden));
  toggle.setAttribute("aria-controls", extras.id);
  let score;
  function expand(open) {
    extras.hidden = !open;
    toggle.setAttribute("aria-expanded", open);
    if (!open || score) return;
    score = numberField(
      "Score",
      rating().score,
      (typed) => set({ score: typed }),
      () => state()?.ci,
    );
    const comment = textField("Comment", rating().comment, (typed) => set({ comment: typed }));
    const clear = button("Clear rating", () => choose(undefined));
    fill(extras, comment, photoField(site, draft, place), element("div.beside", score, clear));
    showExtras();
  }

  function mark() {
    const chosen = rating().state;
    for (const { input } of [...states, ...others]) input.checked = input.value === chosen;
  }

  function showExtras() {
    const low = state() && (site.isRedFlag(state()) || readNumber(rating().score, state().ci).value < site.red_flag_ci);
    const thanks = rating().comment?.trim();
    refill(
      request,
      low &&
        note("warning", `Below ${site.red_flag_ci}. `, thanks ? "Your comment goes with it." : "Say what you saw."),
    );
    if (low && extras.hidden) expand(true);
    if (!score) return;
    score.hidden = !state();
    refill(score.firstChild, `Score, ${state()?.ci.join(" to ")} (optional)`);
    if (document.activeElement === score.control) return;
    score.control.value = rating().score ?? "";
    score.check();
  }

  const last = lastTime(site, previous, history.photos(component, indicator.code));
  if (previous && !marked) last.spellOut();
  const cards = [element("div.choices", states), element("div.choices.across.minor", others, toggle)];
  const panel = element("fieldset.panel.indicator", element("legend", indicator.name), last, cards, request, extras);
  expand(Boolean(rating().comment || rating().score || photosAt(draft, place).length));
  mark();
  showExtras();
  return Object.assign(panel, { choose });
}
