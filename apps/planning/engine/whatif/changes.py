"""Changes applied to a copy of a site. A repair becomes a record of the copy, so the engine treats it as a real one."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from apps.description.nodes import Interval
from apps.description.records import Rating, Repair
from apps.description.resolution import resolve_record, unrated_repair
from apps.description.scalars import Code, Line, Share
from apps.description.severity import best_state
from apps.description.site import Site
from apps.errors import InputError, within
from apps.reliability import wording
from apps.reliability.engine.history import History

from ..common import replayed, require_in_service, require_tests
from ..testplan.timetable import retimed
from .twins import with_twin


@dataclass(frozen=True, kw_only=True)
class Change:
    """`repair`, `replace` and `twin` take a node, which may be a group. `interval` takes a test and its interval."""

    kind: Literal["repair", "replace", "twin", "interval"]
    node: Code | None = None
    states: Mapping[Code, Line] = field(default_factory=dict)  # what a repair leaves, by indicator; else all at best
    common_share: Share = 0  # of a twin's failures, the share that takes both
    test: Code | None = None
    interval_years: Interval | None = None

    def check(self) -> None:
        wanted = ("test", "interval_years") if self.kind == "interval" else ("node",)
        allowed = (*wanted, *{"repair": ("states",), "twin": ("common_share",)}.get(self.kind, ()))
        for name in ("node", "states", "common_share", "test", "interval_years"):
            if name in wanted and not getattr(self, name):
                raise InputError(name, f"is required for a change of the kind '{self.kind}'")
            if name not in allowed and getattr(self, name):
                raise InputError(name, f"does not apply to a change of the kind '{self.kind}'")


def changed_site(site: Site, as_of: dt.date, changes: Sequence[Change], history: History | None = None) -> Site:
    """A copy of the site with the changes made at the end of `as_of`. `history` is the site's own at that date."""
    history = history or replayed(site, as_of)
    original = site
    # Twins come last, so that they share any new interval.
    for position, change in sorted(enumerate(changes, start=1), key=lambda entry: entry[1].kind == "twin"):
        with within(f"changes, entry {position}"):
            if change.test and change.interval_years:
                require_tests(site, "test", [change.test])
                tests = (
                    retimed(each, change.interval_years) if each.code == change.test else each for each in site.tests
                )
                site = replace(site, tests=tuple(tests))
                continue
            assert change.node
            require_in_service(original, as_of, "node", [change.node])
            if change.kind == "twin":
                site = with_twin(site, history, change.node, change.common_share)
            else:
                site = replace(site, repairs=(*site.repairs, repair_record(history, change)))
    return site


def repair_record(history: History, change: Change) -> Repair:
    site, node = history.site, change.node
    assert node
    if change.kind == "replace":
        return Repair(date=history.date, node=node, replaced=True)
    if change.states:
        with within("states"):
            ratings = {node: {indicator: Rating(state=state) for indicator, state in change.states.items()}}
            record = resolve_record(site, Repair(date=history.date, node=node, ratings=ratings), today=history.date)
            for indicator, reading in history.condition(node).readings.items():
                if reading.band.failed and indicator not in change.states:
                    raise InputError("", unrated_repair(site, node, indicator))
        return record
    present = site.hierarchy.in_service(history.date)
    restored: dict[str, dict[str, Rating]] = {}
    for code in present.intersection(site.hierarchy.components_below(node)):
        for indicator, reading in history.condition(code).readings.items():
            best = best_state(reading.track.indicator, site.assumptions)
            if best.ci != reading.track.state.ci:
                restored.setdefault(code, {})[indicator] = Rating(state=best.code, table=reading.track.table.ref)
    return Repair(date=history.date, node=node, ratings=restored)


def described(site: Site, change: Change) -> str:
    if change.test and change.interval_years:
        return f"{site.test_index[change.test].name} {wording.interval(change.interval_years)}"
    verb = {"repair": "Repair", "replace": "Replace", "twin": "Add a second"}[change.kind]
    return f"{verb} {site.hierarchy.labels[change.node or '']}"
