"""Whole sites: forty gates over fifty years, growth with size, scenarios, and the band of uncertainty.

The sites are synthetic: forty components to a gate, three lift tests and a monthly run of the generator. Times are
processor seconds, and start from a site that has been read.
"""

import datetime as dt
import statistics
import sys
import time

from apps.config import collector
from apps.reliability.engine import system
from apps.reliability.engine.assessment import assess
from tests.benchmarks.bench_faulttree import show
from tests.reliability.engine.system.sites import assessor_of, spillway

ABOUT_TEN = 12  # a larger site also outgrows the processor's caches


def seconds(work, *arguments, **options):
    start = time.process_time()
    work(*arguments, **options)
    return time.process_time() - start


def last_day(site):
    return site.inspections[-1].date + dt.timedelta(days=10)


def within(what, taken, target):
    return show(what, f"{taken:.2f} s", f"< {target} s", taken < target)


def fifty_years():
    site = spillway(40, inspections=2)
    day = last_day(site)
    print(f"40 gates, {len(site.hierarchy.components):,} components, shared power and common causes, 50 years")
    yield within("every node, both models", seconds(assess, site, day, years=50), 5)
    for model in ("condition", "handbook"):
        focus = system.Focus(assessor_of(site, day), model=model, years=50)
        yield within(f"curve and histogram, {model} model", seconds(system.profile, focus), 5)
    for study in (system.rank_cut_sets, system.rank_importance, system.drawn_tree):
        yield within(f"then {study.__name__}", seconds(study, focus), 5)


def mean_seconds(site, years, *, runs):
    return statistics.mean(seconds(assess, site, last_day(site), years=years) for _ in range(runs))


def growth():
    print("A modular tree, every node by both models; medians of five")
    for gates, years in [(4, 50), (22, 5)]:
        few, many = (spillway(each, inspections=2, shared=False) for each in (gates, 10 * gates))
        # In turns, and the small site ten times over, so that both meet the same load on the machine.
        turns = [(mean_seconds(few, years, runs=10), mean_seconds(many, years, runs=1)) for _ in range(5)]
        small, large = map(statistics.median, zip(*turns, strict=True))
        what, figure = f"{10 * gates} gates against {gates}, {years} years", f"{large:.2f} s / {small:.2f} s"
        yield show(what, f"{figure} = {large / small:.1f}", "about 10", large <= ABOUT_TEN * small)


def scenarios():
    print("Load rejection and a flood in two seasons, both models, for one record date after the first")
    for name, gates, capacity, target in [
        ("4 equal gates", 4, lambda index: 2000, 0.1),
        ("40 equal gates", 40, lambda index: 200, 1),
        ("40 gates that all differ", 40, lambda index: 100 + 7.3 * index, 5),
    ]:
        site = spillway(gates, inspections=2, capacity=capacity)
        assessor = assessor_of(site, last_day(site))
        assessment = assessor.assess()
        system.assess_scenarios(assessor, assessment)
        yield within(name, seconds(system.assess_scenarios, assessor, assessment), target)


def band():
    site = spillway(10, inspections=30)
    print(f"Band of uncertainty: 10 gates, 30 inspections, {system.Uncertainty().draws} draws")
    for model in ("condition", "handbook"):
        yield within(f"{model} model", seconds(system.uncertainty_band, site, last_day(site), model=model), 30)


def main():
    collector.tune()  # as the server and the command line do
    met = [each for part in (fifty_years, growth, scenarios, band) for each in part()]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
