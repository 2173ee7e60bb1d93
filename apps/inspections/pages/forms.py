"""The forms of a record's particulars and of one component's ratings."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.http import QueryDict

from apps.description import schema
from apps.description.records import RECORD_TYPES, AnyRecord, Rating
from apps.description.resolution import resolve_rating
from apps.description.severity import is_red_flag
from apps.description.site import Site
from apps.description.tables import NOT_APPLICABLE, NOT_INSPECTED, Indicator, Table
from apps.errors import InputError
from apps.inspections.pages.presenting import POWER_SOURCES
from apps.web.forms import Options, SchemaForm

_SHOWN = {
    "inspection": ("date", "node", "comment"),
    "test": (
        "date",
        "time",
        "test",
        "opening_percent",
        "power_source",
        "nodes",
        "passed",
        "cause",
        "readings",
        "comment",
    ),
    "repair": ("date", "time", "node", "replaced", "comment"),
}


def details_form(site: Site, kind: str, post: QueryDict | None, initial: Mapping[str, Any]) -> SchemaForm[AnyRecord]:
    tree = site.hierarchy
    parts = {code: tree.labels[code] for code in tree.order}
    near_the_top = {code: parts[code] for code in tree.order[1:] if tree.depth(code) <= 2 and tree.children[code]}
    scoped = {code: parts[code] for test in site.tests for code in test.scope}
    options = {
        "time": Options(help="Only needed to order a test and a repair of the same day."),
        "node": Options(label="Part", choices=parts, blank="The whole site" if kind == "inspection" else ""),
        "test": Options(label="Kind of test", choices={test.code: test.name for test in site.tests}),
        "nodes": Options(
            label="What was tested",
            choices=near_the_top | scoped or parts,
            help="Tick none if it was all that this kind of test covers.",
        ),
        "passed": Options(label="Outcome", choices={"true": "Passed", "false": "Failed"}, asked=True),
        "cause": Options(label="Part at fault", choices=parts, blank="None, or not known"),
        "opening_percent": Options(label="Opening (% of full travel)"),
        "power_source": Options(label="Power", choices=POWER_SOURCES, blank="Not recorded"),
        "readings": Options(entry="a reading", help="Such as the motor's current or the time to open."),
        "replaced": Options(label="Replaced with a new part", help="Its age starts again, in its best states."),
        "reason": Options(label="Reason for the amendment"),
    }
    only = (*_SHOWN[kind], *(["reason"] if initial.get("amends") else []))
    return SchemaForm(RECORD_TYPES[kind], post, initial=initial, options=options, only=only)


@dataclass
class IndicatorForm:
    """One indicator's cards, with what was chosen or typed."""

    indicator: Indicator
    state: str
    score: str
    comment: str
    previous: str
    red_flags: frozenset[str]
    error: str = ""

    @property
    def choices(self) -> list[tuple[str, str, str]]:
        """(value, words, CI range)."""
        states = [
            (each.code, each.label, each.ci_label + " (inferred)" * bool(each.inferred))
            for each in self.indicator.states
        ]
        return [*states, (NOT_APPLICABLE, "Not applicable", ""), (NOT_INSPECTED, "Not inspected", "")]


class RatingsForm:
    def __init__(
        self, site: Site, table: Table, post: QueryDict | None, held: Mapping[str, Rating], previous: Mapping[str, str]
    ) -> None:
        self.site, self.table, self.held = site, table, held
        self.indicators = []
        for indicator in table.indicators:
            rating = held.get(indicator.code, Rating())
            values = [rating.state, "" if rating.score is None else f"{rating.score:g}", rating.comment]
            if post is not None:
                values = [post.get(f"{indicator.code}:{name}", "") for name in ("state", "score", "comment")]
            flags = frozenset(state.code for state in indicator.states if is_red_flag(state, site.assumptions))
            state, score, comment = (value.replace("\r\n", "\n").strip() for value in values)
            self.indicators.append(
                IndicatorForm(indicator, state, score, comment, previous.get(indicator.code, ""), flags)
            )

    def ratings(self) -> dict[str, Rating] | None:
        """What was posted, or nothing if an indicator now holds an error."""
        ratings = {}
        for form in (each for each in self.indicators if each.state or each.score or each.comment):
            try:
                ratings[form.indicator.code] = self._rating(form)
            except InputError as error:
                form.error = str(error)
        return None if any(each.error for each in self.indicators) else ratings

    def _rating(self, form: IndicatorForm) -> Rating:
        data = {"state": form.state, "score": form.score or None, "comment": form.comment, "table": self.table.ref}
        rating = schema.load(Rating, data)
        held = self.held.get(form.indicator.code)
        if held and (held.state, held.score) == (rating.state, rating.score):
            return schema.revise(held, {"comment": rating.comment})
        rating = resolve_rating(self.site, form.indicator, rating)
        if rating.state in form.red_flags and not rating.comment:
            raise InputError("", "this state raises a red flag, so say in the comment what you saw")
        return rating
