"""A site's records as steps that no fitted parameter changes: time passing, ratings, tests and repairs."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from apps.description.records import GateTest, Rating, Repair
from apps.description.site import Site
from apps.description.timeline import days, ratings_beside, repair_ratings
from apps.reliability.engine.condition import Condition, Rater
from apps.reliability.engine.dormancy import Dormancy
from apps.reliability.engine.parts import Parts
from apps.reliability.engine.units import Floats, Mask, to_years

UNRATED, NOTHING = 0, 1  # the first two hazards: 1, so that a handbook hazard passes through, and 0

STEP = np.dtype(
    [
        ("part", np.intp),  # numbered across all sites
        ("turn", np.intp),  # its place among the part's steps
        ("rating", np.intp),  # the hazard that applied since the part's step before
        ("exposure", np.float64),  # how many times over it was gathered
        ("ages", np.float64, 2),  # at the step before and now; NaN where unknown
        ("floor", np.intp),  # the hazard that an inspection raises the part to
        ("cleared", np.float64),  # the share of faults that the step removes
        ("detects", np.float64),  # the share of faults that it would show; 0 unless it is a trial
        ("failure", np.intp),  # the failure of which the part is a suspect; -1 if it passed
        ("ci", np.float64),  # of its worst indicator; NaN if unrated
        ("by_inspection", np.bool_),  # a failure that a rating showed, and no test
        ("renewed", np.bool_),
    ]
)


@dataclass
class Ledger:
    """What all sites add to. A hazard is a sum over indicators, each the worst of its candidate (mean, sd) pairs."""

    steps: list[np.ndarray] = field(default_factory=list)
    parts: list[tuple[Site, str]] = field(default_factory=list)
    candidates: list[tuple[float, float, float, float]] = field(default_factory=list)  # and the site's own threshold
    firsts: list[int] = field(default_factory=list)  # each indicator's first candidate
    owners: list[int] = field(default_factory=list)  # each indicator's hazard
    hazards: int = 2
    failures: int = 0


class Recorder:
    """Follows the rules of the reliability engine's `History`, but writes down each step and computes nothing."""

    def __init__(self, ledger: Ledger, site: Site, start: dt.date) -> None:
        self.ledger, self.site, self.parts, self.rater = ledger, site, Parts(site), Rater(site)
        count = len(self.parts)
        self.first = len(ledger.parts)
        ledger.parts += [(site, code) for code in self.parts.codes]
        self.day = start
        self.clock = Dormancy(self.parts, to_years(start))  # every rating gives it a hazard of 1
        self.conditions = [Condition()] * count
        self.turn, self.rating = np.zeros((2, count), dtype=np.intp)
        self.exposure, self.ci = np.zeros(count), np.full(count, np.nan)
        self.age = self._ages()
        self.out, self.rated_failed = np.zeros((2, count), dtype=bool)
        self.is_component = self.parts.mask(site.hierarchy.components)

    def wait_until(self, day: dt.date) -> None:
        if day > self.day:
            time = np.array([to_years(day)])
            self.exposure += self.clock.hazard_until(time)[:, 0]
            self.clock.time, self.day = float(time[0]), day

    def rate(self, ratings: Mapping[str, Mapping[str, Rating]]) -> None:
        if not ratings:
            return
        chosen = self.parts.mask(ratings)
        rating, ci = self.rating.copy(), self.ci.copy()
        floor, failed = np.full(len(chosen), NOTHING), self.rated_failed.copy()
        for code, by_indicator in ratings.items():
            row = self.parts.row[code]
            before = self.conditions[row]
            after = self.conditions[row] = self.rater.rate(self.parts.nodes[row], before, by_indicator, self.day)[0]
            rating[row] = self._hazard(after, list(after.readings)) if after.readings else UNRATED
            ci[row] = min((reading.mean for reading in after.readings.values()), default=np.nan)
            failed[row] = after.failed
            if worse := [
                each for each in after.readings if before.failed > after.failed or _worse(before, after, each)
            ]:
                floor[row] = self._hazard(after, worse)
        found = failed & ~self.rated_failed & ~self.out
        if found.any():
            numbers = self.ledger.failures + np.cumsum(found) - 1
            self.ledger.failures += int(found.sum())
            self._step(found, detects=1, failure=numbers[found], by_inspection=True)
        self._step(chosen, cleared=(self.rated_failed & ~failed)[chosen], floor=floor[chosen])
        self.rating, self.ci, self.rated_failed = rating, ci, failed
        self.clock.rate(chosen & (rating != UNRATED), np.ones(len(chosen)))
        self.clock.unrate(chosen & (rating == UNRATED))

    def test(self, test: GateTest) -> None:
        """A failed test says nothing of the parts that it does not blame: the gate may never have moved."""
        parts = self.parts
        exercised = parts.exercised_by(parts.tested(test)) & self.is_component
        exercised &= parts.mask(self.site.hierarchy.in_service(self.day))
        efficiency = parts.efficiency[parts.test_row[test.test]] * exercised
        on_trial = ~(self.out | self.rated_failed)
        if test.passed:
            chosen = efficiency > 0
            self._step(chosen, cleared=efficiency[chosen], detects=(efficiency * on_trial)[chosen])
            self.out &= ~chosen
            return
        named = test.cause is not None and self.site.hierarchy.is_component(test.cause)
        blamed = parts.mask([test.cause]) if test.cause and named else parts.exercised_by(tuple(parts.blamed(test)))
        if named:  # the test did show its fault, whatever share it was thought to find
            efficiency = np.where(efficiency > 0, efficiency, 1)
        suspects = blamed & (efficiency > 0)
        if suspects.any() and on_trial[suspects].all():  # else a fault already known explains it
            self._step(suspects, detects=efficiency[suspects], failure=self.ledger.failures)
            self.ledger.failures += 1
        self.out |= suspects

    def repair(self, repair: Repair) -> None:
        tree = self.site.hierarchy
        codes = [code for code in tree.components_below(repair.node) if code in tree.in_service(self.day)]
        chosen = self.parts.mask(codes)
        if repair.replaced:
            self._step(chosen, cleared=1, renewed=True)
            self.clock.renew(chosen)
            self.age[chosen], self.rating[chosen], self.rated_failed[chosen], self.ci[chosen] = (
                0,
                UNRATED,
                False,
                np.nan,
            )
            for row in np.flatnonzero(chosen):
                self.conditions[row] = Condition()
        ratings = {code: repair_ratings(self.site, repair, code) for code in codes} | ratings_beside(repair, codes)
        self.rate({code: by_indicator for code, by_indicator in ratings.items() if by_indicator})
        self._step(chosen, cleared=1)
        self.out &= ~chosen

    def _ages(self) -> Floats:
        installed = self.clock.installed
        return np.where(installed > 0, np.maximum(self.clock.time - installed, 0), np.nan)

    def _step(self, chosen: Mask, **values: object) -> None:
        rows, ages = np.flatnonzero(chosen), self._ages()
        steps = np.zeros(len(rows), dtype=STEP)
        usual = {"part": self.first + rows, "turn": self.turn[rows], "rating": self.rating[rows], "ci": self.ci[rows]}
        usual |= {"exposure": self.exposure[rows], "ages": np.column_stack([self.age[rows], ages[rows]])}
        for name, value in {**usual, "floor": NOTHING, "failure": -1, **values}.items():
            steps[name] = value
        self.ledger.steps.append(steps)
        self.turn[rows] += 1
        self.exposure[rows], self.age[rows] = 0, ages[rows]

    def _hazard(self, condition: Condition, indicators: list[str]) -> int:
        ledger, now, assumptions = self.ledger, to_years(self.day), self.site.assumptions
        for indicator in indicators:
            ledger.firsts.append(len(ledger.candidates))
            ledger.owners.append(ledger.hazards)
            for band, start in condition.readings[indicator].track.runs:
                own = (assumptions.failure_ci_mean, assumptions.failure_ci_sd)
                ledger.candidates.append((band.mean(now - start), band.sd, *own))
        ledger.hazards += 1
        return ledger.hazards - 1


def record(ledger: Ledger, site: Site, as_of: dt.date) -> None:
    past = [day for day in days(site) if day.date <= as_of]
    recorder = Recorder(ledger, site, past[0].date if past else as_of)
    for day in past:
        recorder.wait_until(day.date)
        recorder.rate(day.ratings)
        for action in day.actions:
            if isinstance(action, GateTest):
                recorder.test(action)
            else:
                recorder.repair(action)


def _worse(before: Condition, after: Condition, indicator: str) -> bool:
    """Whether the indicator is rated for the first time, or has moved to a state that is no better."""
    return indicator not in before.readings or (
        len(after.readings[indicator].track.runs) > len(before.readings[indicator].track.runs)
    )
