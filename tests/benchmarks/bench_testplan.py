"""The test-plan optimiser on three test types, four gates and 50 years: its time, and its cost against a grid.

Run as `python -m tests.benchmarks.bench_testplan [--seeds N] [--rival-seeds N]`. Times are CPU seconds.
"""

import argparse
import datetime as dt
import itertools
import statistics
import time
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.optimize import differential_evolution

from apps.config.demo.synthetic import synthetic_site
from apps.planning.engine.outlook import Outlook
from apps.planning.engine.testplan import METHODS, PlanInputs, optimise_tests
from apps.planning.engine.testplan.problem import Goal, Problem, Spent
from apps.planning.engine.testplan.search import SEARCHES, survey
from apps.planning.engine.whatif import Change, WhatIfInputs, try_changes

AS_OF = dt.date(2025, 1, 1)
TESTS = ("partial-lift", "stoplog", "full-travel")
TARGET_SECONDS, MARGIN = 10, 1.001
GIVE_UP_SECONDS = 10
GRID_STEPS = 30

# The costs of Kalantarnia (2013), section 5.6.1: her first case, and a low cost of failure under a limit.
CASES = {
    "no limit": PlanInputs(failure_cost=5e6, limit=1, tests=TESTS, model="handbook"),
    "binding limit": PlanInputs(failure_cost=5e5, limit=0.01, tests=TESTS),
}


class Reached(Exception):
    pass


def four_gates():
    """A synthetic site that has only the thesis's three tests. The parts of its other tests join the partial lift."""
    site = synthetic_site(code="bench", gates=4, years=20, seed=1, today=AS_OF)

    def detects(node):
        others = [share for code, share in node.detects.items() if code not in TESTS]
        kept = {code: share for code, share in node.detects.items() if code in TESTS}
        return kept | ({TESTS[0]: max(others)} if others else {})

    return replace(
        site,
        tests=tuple(test for test in site.tests if test.code in TESTS),
        nodes=tuple(replace(node, detects=detects(node)) for node in site.nodes),
        tests_performed=tuple(test for test in site.tests_performed if test.test in TESTS),
    )


def grid_best(site, inputs):
    """Every point of a grid over the whole range, then of as fine a one around its best. Confirmed by the engine."""
    problem = Problem(Outlook(site, AS_OF, inputs.model), inputs)
    goal = Goal(problem, failure_cost=inputs.failure_cost, limit=problem.limit, evaluations=np.inf, progress=print)
    low, high = np.full(3, 1 / 12), problem.high
    for _ in range(2):
        plans = np.array(list(itertools.product(*np.geomspace(low, high, GRID_STEPS).T)))
        plans = plans[np.argsort(problem.test_cost(plans))]
        for batch in np.array_split(plans, 60):
            problem.evaluate(batch[problem.test_cost(batch) < goal.best_cost()])  # the rest lose on test cost alone
        best = problem.plans[goal.ranked()[0]]
        low, high = best / 1.5, np.minimum(best * 1.5, problem.high)
    mean = problem.outlook.mean(inputs.years, problem.as_tests(best))
    return problem.test_cost(best[None])[0] + inputs.failure_cost * mean


def evolution(goal, random):
    """SciPy's differential evolution, as a peer."""
    bounds = np.log([goal.problem.low, goal.problem.high]).T
    while True:
        differential_evolution(
            lambda x: goal.try_plans(np.exp(x.T)),
            bounds,
            rng=random,
            tol=1e-4,
            polish=False,
            vectorized=True,
            updating="deferred",
        )


def seconds_to_reach(site, inputs, search, target, seed):
    """Infinite where the search has not got there by `GIVE_UP_SECONDS`."""
    start = time.process_time()
    problem = Problem(Outlook(site, AS_OF, inputs.model), inputs)

    def watch(share, doing):
        if goal.best_cost() <= target or time.process_time() - start > GIVE_UP_SECONDS:
            raise Reached

    evaluations = inputs.evaluations if search is SEARCHES["niches"] else 1e9  # the default paces itself by this
    goal = Goal(problem, failure_cost=inputs.failure_cost, limit=problem.limit, evaluations=evaluations, progress=watch)
    random = np.random.default_rng(seed)
    with suppress(Reached, Spent):
        if search is SEARCHES["niches"]:
            survey(goal, random)
        search(goal, random)
    return time.process_time() - start if goal.best_cost() <= target else np.inf


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--rival-seeds", type=int, default=5)
    args = parser.parse_args()
    site = four_gates()
    searches = {METHODS[name]: search for name, search in SEARCHES.items()} | {
        "SciPy differential evolution": evolution
    }
    print(f"{len(site.hierarchy.components)} components, 4 gates, {len(site.tests)} test types, 50 years")
    changes = (Change(kind="twin", node="standby"), Change(kind="replace", node="gate-1"))
    start = time.process_time()
    try_changes(site, AS_OF, WhatIfInputs(changes=changes))
    print(f"What if, both curves: {time.process_time() - start:.2f} s (target: under 1 s)")
    for name, inputs in CASES.items():
        grid = grid_best(site, inputs)
        print(f"\n{name}, {inputs.model} model. Best of two grids of {GRID_STEPS**3:,} plans: {grid:,.0f}", flush=True)
        seconds, ratios = [], []
        for seed in range(args.seeds):
            start = time.process_time()
            result = optimise_tests(site, AS_OF, replace(inputs, seed=seed))
            seconds.append(time.process_time() - start)
            ratios.append(result.optimum.cost / grid if result.feasible else np.inf)
        print(f"  whole analysis with charts, slowest seed: {max(seconds):.1f} s (target: under {TARGET_SECONDS} s)")
        print(f"  cost over the grid's: {min(ratios):.5f} to {max(ratios):.5f} (target: at most {MARGIN})")
        print(f"  seeds that meet the target: {sum(ratio <= MARGIN for ratio in ratios)} of {args.seeds}")
        print(f"  time to that quality, giving up at {GIVE_UP_SECONDS} s:")
        for label, search in searches.items() if args.rival_seeds else ():
            times = [seconds_to_reach(site, inputs, search, grid * MARGIN, seed) for seed in range(args.rival_seeds)]
            median = statistics.median(times)
            shown = f"{median:.2f} s" if np.isfinite(median) else "not reached"
            print(f"    {label:40} median {shown:12} {np.isfinite(times).sum()} of {len(times)} reach it", flush=True)


if __name__ == "__main__":
    main()
