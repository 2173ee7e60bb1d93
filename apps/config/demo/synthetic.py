"""Invents a site and its history, for the demo and for benchmarks. The same arguments always give the same site."""

import datetime as dt
import random
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from apps.assets.builder import Layout, build_site
from apps.assets.builder.layout import GateType, Hoists
from apps.description.scalars import Between
from apps.description.site import Site
from apps.errors import within

from .logbook import Logbook
from .script import INSPECTION, Finding, Script, Work, stock

# Records stop this far before today, so that none lies in the future in any time zone.
MARGIN = dt.timedelta(days=2)
AUTUMN_DAYS = 182

Step = tuple[int, Callable[[dt.date], None]]  # days after the spring visit, and what is done then


def synthetic_site(
    *,
    code: str,
    gates: int,
    years: int,
    seed: int,
    today: dt.date,
    name: str = "",
    gate_type: GateType = "vertical",
    gates_needed: int | None = None,
    hoists: Hoists = "dedicated",
    operations: bool = False,
    security: bool = False,
    defects_per_year: float = 1,
    generator_runs_per_year: int = 2,
    script: Script | None = None,
) -> Site:
    """A resolved site with `years` yearly inspections, the latest within a year of `today`, and every test on time.

    Defects turn up by chance at `defects_per_year` and are repaired that summer. A `script` adds events of its own.
    """
    for place, value, bounds in [
        ("years", years, Between(1, 200)),
        ("defects_per_year", defects_per_year, Between(0, 100)),
        ("generator_runs_per_year", generator_runs_per_year, Between(1, 12)),
    ]:
        with within(place):
            bounds.check(value)
    rng = random.Random(seed)
    until = today - MARGIN
    springs = _springs(rng, years, until)
    layout = Layout(
        gate_type=gate_type,
        gates=gates,
        gates_needed=gates_needed,
        hoists=hoists,
        operations=operations,
        security=security,
    )
    commissioned = dt.date(springs[0].year - rng.randint(5, 25), 10, 1)
    # The builder checks its date against the clock, and `today` may be any day.
    site = build_site(layout, code=code, name=name or f"Synthetic site {code}", commissioned=dt.date(1970, 1, 1))
    site = replace(site, commissioned=commissioned)
    logbook = Logbook(_with_programme(site, generator_runs_per_year), rng, until=until)
    for elapsed, spring in enumerate(springs):
        steps = _year(logbook, script or Script(), elapsed=elapsed, years_ago=years - 1 - elapsed)
        steps += _chance_defects(logbook, defects_per_year)
        for days, act in sorted(steps, key=lambda step: step[0]):
            act(spring + dt.timedelta(days=days))
    return logbook.written()


def _springs(rng: random.Random, years: int, until: dt.date) -> list[dt.date]:
    """The day of each year's visit, oldest first. The latest keeps the usual day, so that the next is never late."""
    usual = dt.date(until.year, 4, rng.randint(8, 28))
    latest = until.year - (usual > until)
    return [
        usual.replace(year=latest - years_ago) - dt.timedelta(days=rng.randint(0, 6) if years_ago else 0)
        for years_ago in reversed(range(years))
    ]


def _with_programme(site: Site, generator_runs_per_year: int) -> Site:
    tests = (
        replace(test, interval_years=1 / generator_runs_per_year, source="Synthetic: this owner's own practice")
        if test.code == "generator-load"
        else test
        for test in site.tests
    )
    return replace(site, synthetic=True, inspection_interval_years=1, tests=tuple(tests))


def _year(logbook: Logbook, script: Script, *, elapsed: int, years_ago: int) -> list[Step]:
    """The routine and the scripted events from one spring visit to the next."""
    for finding in script.findings:
        if finding.years_ago == years_ago:
            logbook.find(finding)
    steps: list[Step] = [(0, logbook.inspect)] if years_ago >= script.last_done.get(INSPECTION, 0) else []
    failures = tuple(each for each in script.failures if each.years_ago == years_ago)
    for test in logbook.site.tests:
        if years_ago < script.last_done.get(test.code, 0) or elapsed % max(round(test.interval_years), 1):
            continue
        run = partial(logbook.test, test=test.code, failures=failures)
        runs = max(round(1 / test.interval_years), 1)
        first = AUTUMN_DAYS if test.code == "heater-check" else 0
        steps += [(first + 365 * index // runs, run) for index in range(runs)]
    works = (work for work in script.works if work.years_ago == years_ago)
    return steps + [(work.days_later, partial(logbook.work, work=work)) for work in works]


def _chance_defects(logbook: Logbook, per_year: float) -> Iterator[Step]:
    """Let this spring's defects appear, and give the repair of each."""
    rng = logbook.rng
    for _ in range(int(per_year + rng.random())):
        defect = rng.choice(stock().defects)
        parts = [node.code for node in logbook.site.nodes if node.table == defect.table]
        parts = [code for code in parts if not logbook.has_defect(code)]
        if parts:
            part = rng.choice(parts)
            found = Finding(
                years_ago=0, node=part, indicator=defect.indicator, state=defect.state, comment=defect.comment
            )
            logbook.find(found)
            work = Work(years_ago=0, node=part, comment=defect.remedy)
            yield rng.randint(20, 150), partial(logbook.work, work=work)
