"""Each component's past conditions, and those that later inspections would find."""

import copy
import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field

from apps.description.records import Rating
from apps.description.site import Site
from apps.description.timeline import days
from apps.reliability.engine.condition import Condition, Track
from apps.reliability.engine.history import History
from apps.reliability.engine.units import to_date, to_years

from .pace import Decline, Ladder, as_designed, ladder, observed


@dataclass
class Life:
    """A rated component since it was last replaced."""

    code: str
    new_on: float | None  # None where its age is unknown
    past: list[tuple[dt.date, Condition]] = field(default_factory=list)
    earlier: list[tuple[dt.date, Condition]] = field(default_factory=list)  # of the parts that it replaced
    declines: dict[str, Decline] = field(default_factory=dict)

    @property
    def start(self) -> float:
        """From when its age counts."""
        first = to_years(self.past[0][0])
        return first if self.new_on is None else min(self.new_on, first)


class Projection:
    """A site's rated components in service on a date, each with the pace that its own ratings show."""

    def __init__(self, site: Site, as_of: dt.date) -> None:
        self.site, self.as_of = site, as_of
        self.history = history = History(site, as_of=as_of)
        present = site.hierarchy.in_service(as_of)
        codes = [code for code in site.hierarchy.components if code in present]
        lives = {code: Life(code, self._installed(code)) for code in codes}
        for day in (day for day in days(site) if day.date <= as_of):
            history.advance_to(day.date)
            if not day.ratings and all(action.kind == "test" for action in day.actions):
                continue
            for code, life in lives.items():
                if (installed := self._installed(code)) != life.new_on:
                    lives[code] = life = Life(code, installed, earlier=life.earlier + life.past)
                if (condition := history.condition(code)).date == day.date and condition.readings:
                    life.past.append((day.date, condition))
        history.advance_to(as_of)
        self.lives: dict[str, Life] = {}
        for life in lives.values():
            self._keep(life)

    def with_replaced(self, node: str) -> "Projection":
        """A separate projection in which the node is replaced on `as_of`. The past is not replayed."""
        twin, tree = copy.copy(self), self.site.hierarchy
        twin.history, twin.lives = self.history.with_replaced(node), dict(self.lives)
        for code in tree.in_service(self.as_of).intersection(tree.components_below(node)):
            old = twin.lives.pop(code, None)
            past = [(self.as_of, twin.history.condition(code))]
            twin._keep(Life(code, twin._installed(code), past, earlier=old.earlier + old.past if old else []))
        return twin

    def found(
        self, code: str, before: Condition, declines: Mapping[str, Decline], time: float
    ) -> tuple[Condition, float]:
        """What an inspection at `time` finds, and the hazard of the indicators that it finds worse or rates first."""
        readings = self.history.condition(code).readings
        ratings = {}
        for indicator, decline in declines.items():
            state, held = decline.state_at(time), before.readings.get(indicator)
            if held is None or held.track.state.ci != state.ci:
                ratings[indicator] = Rating(state=state.code, table=readings[indicator].track.table.ref)
        return self.history.rater.rate(self.site.hierarchy.nodes[code], before, ratings, to_date(time))

    def as_new(self, code: str, time: float) -> tuple[Condition, dict[str, Decline]]:
        """The component new at `time`, and ageing as designed."""
        declines = {each: as_designed(decline.ladder, time) for each, decline in self.lives[code].declines.items()}
        return self.found(code, Condition(), declines, time)[0], declines

    def expected(self, code: str) -> tuple[Condition, dict[str, Decline]]:
        """The start of the component's expected course: new, or if its age is unknown, as it was first rated."""
        life = self.lives[code]
        if life.new_on is not None:
            return self.as_new(code, life.start)
        declines = {
            each: as_designed(decline.ladder, life.start, self._seen(life, each, decline.ladder)[0][1])
            for each, decline in life.declines.items()
        }
        return self.found(code, Condition(), declines, life.start)[0], declines

    def _keep(self, life: Life) -> None:
        if readings := self.history.condition(life.code).readings:
            life.declines = {code: self._decline(life, code, each.track) for code, each in readings.items()}
            self.lives[life.code] = life

    def _installed(self, code: str) -> float | None:
        return float(self.history.models["condition"].installed[self.history.parts.row[code]]) or None

    def _decline(self, life: Life, indicator: str, track: Track) -> Decline:
        assumptions = self.site.assumptions
        design_life = self.site.hierarchy.nodes[life.code].design_life_years or assumptions.design_life_years
        steps = ladder(track.indicator, design_life, assumptions)
        seen = self._seen(life, indicator, steps)
        improved = max((at for at in range(1, len(seen)) if seen[at][1] < seen[at - 1][1]), default=0)
        return observed(steps, seen[improved:], None if improved or life.new_on is None else life.start)

    @staticmethod
    def _seen(life: Life, indicator: str, steps: Ladder) -> list[tuple[float, int]]:
        """(time, rung) of each rating. One made on another version of the table counts if its range is still there."""
        tracks = (condition.readings[indicator].track for _, condition in life.past if indicator in condition.readings)
        ranges = {state.ci for state in steps.states}
        return list(
            {to_years(each.rated_on): steps.rung(each.state) for each in tracks if each.state.ci in ranges}.items()
        )
