"""Writes a synthetic site's records, and keeps track of the state that each part is in."""

import datetime as dt
import random
from dataclasses import replace
from typing import Any

from apps.description.records import GateTest, Inspection, Rating, Reading, Repair
from apps.description.severity import best_state
from apps.description.site import Site

from .script import Failure, Finding, Work, stock

GATE_TESTS = {"partial-lift": (10, 1.0), "stoplog": (100, 0.7), "full-travel": (100, 1.0)}  # opening %, share of load
REVIEW_DELAY = dt.timedelta(days=12)
FULL_TRAVEL_SECONDS = 1200
CURRENT_PER_DEFECT = 0.06  # a worn gate makes its motor work harder
STALL_CURRENT = 2.4  # over the running current


class Logbook:
    """Call its methods in order of date. Nothing is recorded after `until`.

    Ratings come out resolved, and inspections share those that have not changed, which is what makes it fast.
    """

    def __init__(self, site: Site, rng: random.Random, *, until: dt.date) -> None:
        self.site, self.rng, self.until = site, rng, until
        self.gates = site.hierarchy.children["gates"]
        self._tables = {node.code: node.table for node in site.nodes if node.table}
        as_new = {ref: self._best_ratings(ref) for ref in set(self._tables.values())}
        self._as_new = {code: as_new[ref] for code, ref in self._tables.items()}
        self._ratings = dict(self._as_new)
        self._defects: dict[str, set[str]] = {}  # component → indicators that are not in their best state
        self._amperes = rng.uniform(14, 38)
        self._reviewer = rng.choice(stock().reviewers)
        self._inspectors, self._operators = rng.sample(stock().inspectors, 2), rng.sample(stock().operators, 2)
        self._inspections: list[Inspection] = []
        self._tests: list[GateTest] = []
        self._repairs: list[Repair] = []

    def written(self) -> Site:
        """The site with its records."""
        return replace(
            self.site,
            inspections=tuple(each for each in self._inspections if each.date <= self.until),
            tests_performed=tuple(each for each in self._tests if each.date <= self.until),
            repairs=tuple(each for each in self._repairs if each.date <= self.until),
        )

    def has_defect(self, component: str) -> bool:
        return component in self._defects

    def find(self, finding: Finding) -> None:
        rating = Rating(state=finding.state, comment=finding.comment, table=self._tables[finding.node])
        self._ratings[finding.node] = self._ratings[finding.node] | {finding.indicator: rating}
        self._defects.setdefault(finding.node, set()).add(finding.indicator)

    def inspect(self, day: dt.date) -> None:
        count = len(self._defects)
        outcome = f"{count} {'part needs' if count == 1 else 'parts need'} attention." if count else "No defects found."
        comment = f"{self.rng.choice(stock().weather)} {outcome}"
        self._inspections.append(
            Inspection(ratings=dict(self._ratings), comment=comment, **self._signed(day, self._inspectors))
        )
        for code, indicators in self._defects.items():
            seen = {
                each: replace(self._ratings[code][each], comment="No change since the last inspection.")
                for each in indicators
            }
            self._ratings[code] = self._ratings[code] | seen

    def test(self, day: dt.date, test: str, failures: tuple[Failure, ...] = ()) -> None:
        """One record for each gate if the test moves gates, and otherwise one for the test's whole scope."""
        if test in GATE_TESTS:
            for gate in self.gates:
                self._move(day, test, gate, next((each for each in failures if each.gate == gate), None))
            return
        self._tests.append(
            GateTest(
                test=test,
                power_source="standby" if test == "generator-load" else "",
                readings=self._readings(test),
                comment=self.rng.choice(stock().remarks[test]),
                **self._signed(day, self._operators),
            )
        )

    def work(self, day: dt.date, work: Work) -> None:
        ratings = {}
        for code in self.site.hierarchy.components_below(work.node):
            self._ratings[code] = self._as_new[code]
            mended = self._defects.pop(code, None)
            if mended and not work.replaced:
                ratings[code] = {indicator: self._as_new[code][indicator] for indicator in sorted(mended)}
        signed = self._signed(day, self._operators)
        self._repairs.append(
            Repair(node=work.node, replaced=work.replaced, ratings=ratings, comment=work.comment, **signed)
        )
        if work.retest:
            self._move(day + dt.timedelta(days=1), "full-travel", work.retest, None)

    def _move(self, day: dt.date, test: str, gate: str, failure: Failure | None) -> None:
        opening, load = GATE_TESTS[test]
        worn = sum(len(each) for code, each in self._defects.items() if code.startswith((f"{gate}-", "crane-")))
        amperes = self._amperes * load * (1 + CURRENT_PER_DEFECT * worn) * (STALL_CURRENT if failure else 1)
        readings = [self._reading("Motor current", amperes, "A"), self._reading("Motor voltage", 600, "V", 0.01)]
        if not failure:
            readings.append(self._reading("Travel time", FULL_TRAVEL_SECONDS * opening / 100, "s"))
        self._tests.append(
            GateTest(
                test=test,
                nodes=(gate,),
                passed=not failure,
                cause=failure.cause if failure else None,
                opening_percent=0 if failure else opening,
                power_source="standby" if test == "stoplog" else "grid",
                readings=tuple(readings),
                comment=failure.comment if failure else self.rng.choice(stock().remarks[test]),
                **self._signed(day, self._operators),
            )
        )

    def _readings(self, test: str) -> tuple[Reading, ...]:
        if test == "generator-load":
            return self._reading("Load", 3 * self._amperes, "kW"), self._reading("Frequency", 60, "Hz", 0.003)
        if test == "heater-check":
            nodes = self.site.hierarchy.nodes
            return tuple(self._reading(f"{nodes[gate].name} heater current", 42, "A") for gate in self.gates)
        return ()

    def _reading(self, name: str, usual: float, unit: str, scatter: float = 0.03) -> Reading:
        return Reading(name=name, value=round(usual * self.rng.uniform(1 - scatter, 1 + scatter), 1), unit=unit)

    def _signed(self, day: dt.date, authors: list[str]) -> dict[str, Any]:
        signed: dict[str, Any] = {"date": day, "author": self.rng.choice(authors)}
        if day + REVIEW_DELAY <= self.until:
            signed.update(status="reviewed", reviewer=self._reviewer, reviewed_on=day + REVIEW_DELAY)
        return signed

    def _best_ratings(self, ref: str) -> dict[str, Rating]:
        return {
            indicator.code: Rating(state=best_state(indicator, self.site.assumptions).code, table=ref)
            for indicator in self.site.table_index[ref].indicators
        }
