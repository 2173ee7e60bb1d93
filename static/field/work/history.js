// What is known of a component: the server's findings, this device's unsent records, and the draft in hand.

import { condition, findingsIn, findingsOnServer, isWorse, standing } from "./condition.js";
import { ownEntries } from "./entries.js";
import { own } from "./site.js";
import { recordOf } from "./submission.js";

export class History {
  constructor(site, draft) {
    Object.assign(this, { site, draft, known: new Map() });
    const news = ({ status, receipt }) =>
      !receipt?.held && (status === "queued" || (status === "sent" && receipt.revision > site.revision));
    // An inspection in hand comes before a repair of the same day, so the repair must reckon with it.
    const inHand = ({ status, kind }) => draft.kind === "repair" && status === "draft" && kind === "inspection";
    this.local = ownEntries()
      .filter((entry) => entry.site === site.code && entry.kind !== "test" && (news(entry) || inHand(entry)))
      .map((entry) => ({ ...entry, record: entry.submission?.record ?? recordOf(site, entry) }));
  }

  earlier(component) {
    const local = this.local.map(({ kind, record, owner }) =>
      findingsIn(this.site, component, kind, record, owner.name),
    );
    return [...findingsOnServer(this.site, component), ...local.flat()];
  }

  // Indicator's code → the finding that stood before the draft.
  previous(component) {
    return standing(this.site, this.earlier(component), this.draft.record.date);
  }

  // Remembered, because every branch above a component asks for it.
  before(component) {
    const { date } = this.draft.record;
    const key = `${component.code} ${date}`;
    if (!this.known.has(key)) this.known.set(key, condition(this.site, component, this.earlier(component), date));
    return this.known.get(key);
  }

  after(component) {
    const { kind, record } = this.draft;
    const drafted = findingsIn(this.site, component, kind, record).map((each) => ({ ...each, score: undefined }));
    if (!drafted.length) return this.before(component);
    return condition(this.site, component, [...this.earlier(component), ...drafted], record.date);
  }

  rating(component, code) {
    return own(this.draft.record.ratings, component.code, code) ?? {};
  }

  // The state that the draft gives an indicator, if it is one of the table's.
  state(component, indicator) {
    return indicator.states.find((state) => state.code === this.rating(component, indicator.code).state);
  }

  // The indicators that have been given an answer, which may be "not inspected".
  answered(component) {
    return this.site.indicatorsOf(component).filter((each) => this.rating(component, each.code).state);
  }

  isDone(component) {
    return this.answered(component).length === this.site.indicatorsOf(component).length;
  }

  // {indicator, was, now} for each rating that is worse than last time.
  worsened(component) {
    const previous = this.previous(component);
    return this.answered(component)
      .map((indicator) => {
        const was = previous.has(indicator.code) && this.site.lookUp(previous.get(indicator.code)).state;
        return { indicator, was, now: this.state(component, indicator) };
      })
      .filter(({ was, now }) => was && now && isWorse(now, was));
  }

  redFlags(component, { readings } = this.after(component)) {
    return readings.filter((reading) => reading.mean < this.site.red_flag_ci);
  }

  // The newest photos of an indicator, or with "" of the component as a whole.
  photos(component, indicator) {
    const dated = ({ photos, record }) => Object.values(photos).map((photo) => ({ ...photo, date: record.date }));
    const all = [...this.site.photos, ...this.local.flatMap(dated)].filter(
      (photo) => photo.component === component.code && (photo.indicator ?? "") === indicator,
    );
    const newest = all
      .map((photo) => photo.date)
      .sort()
      .at(-1);
    return [...new Map(all.filter((photo) => photo.date === newest).map((photo) => [photo.id, photo])).values()];
  }
}
