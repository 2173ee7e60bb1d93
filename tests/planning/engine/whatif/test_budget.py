import itertools
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from apps.errors import InputError
from apps.planning.engine.outlook import Outlook
from apps.planning.engine.whatif import BudgetInputs, Change, RepairOption, changed_site, choose_repairs, combinations
from tests.planning.engine import small_sites as sites
from tests.planning.engine.small_sites import TODAY, inspection, lift, two_gates

FAILED = [{"date": "2024-06-01", "test": "lift", "nodes": ["gate-2"], "passed": False}]
SITES = {"north": two_gates(code="north"), "south": two_gates(code="south", tests_performed=FAILED)}
REPAIRS = [
    *(("north", node, "repair") for node in ("gears-1", "wheels-1", "generator", "wheels-2")),
    ("north", "gate-1", "replace"),
    *(("south", node, "repair") for node in ("gears-2", "wheels-2", "wheels-1")),
]
FAILURE_COSTS = {"north": 5e6, "south": 2e5}


@cache
def risk(code, repairs):
    """By a whole forecast of the site with those repairs recorded."""
    changes = [Change(kind=kind, node=node) for site, node, kind in repairs if site == code]
    return FAILURE_COSTS[code] * Outlook(changed_site(SITES[code], TODAY, changes), TODAY, "condition").mean(5)


def total_risk(repairs):
    return sum(risk(code, tuple(each for each in repairs if each[0] == code)) for code in SITES)


@pytest.mark.parametrize("seed", range(8))
def test_the_choice_is_the_best_that_enumeration_finds(seed):
    random = np.random.default_rng(seed)
    costs = dict(zip(REPAIRS, random.integers(1, 20, len(REPAIRS)).tolist(), strict=True))
    budget = int(random.integers(5, 45))
    subsets = (each for size in range(len(REPAIRS) + 1) for each in itertools.combinations(REPAIRS, size))
    least = min(total_risk(each) for each in subsets if sum(map(costs.get, each)) <= budget)
    options = tuple(
        RepairOption(site=site, nodes=(node,), kind=kind, cost=costs[site, node, kind]) for site, node, kind in REPAIRS
    )
    inputs = BudgetInputs(budget=budget, options=options, failure_costs=FAILURE_COSTS)
    found = choose_repairs(list(SITES.values()), TODAY, inputs)
    chosen = tuple(each for each, option in zip(REPAIRS, found.options, strict=True) if option.chosen)
    assert found.exact
    assert found.spent == sum(map(costs.get, chosen)) <= budget
    assert (found.risk_after, total_risk(chosen)) == pytest.approx((least, least), rel=1e-9)
    assert found.frontier[-1][1] == pytest.approx(least, rel=1e-4)
    assert sites.stored(found) == found


def parts(needs, states, budget, costs=None):
    nodes = [{"code": "site", "needs": needs}]
    nodes += [{"code": code, "table": "machine", "detects": {"lift": 1}} for code in states]
    site = sites.site(nodes, tests=[lift()], inspections=[inspection(TODAY, **states)])
    options = (RepairOption(site="dam", nodes=(code,), cost=(costs or {}).get(code, 1)) for code in states)
    return choose_repairs([site], TODAY, BudgetInputs(budget=budget, options=tuple(options)))


def test_two_failed_parts_in_series_are_mended_together_though_neither_helps_alone():
    found = parts("all", {"motor": "failed", "brake": "failed", "gears": "worn"}, 2)
    assert [option.chosen for option in found.options] == [True, True, False]
    assert [option.benefit_alone for option in found.options] == pytest.approx([0, 0, 0], abs=1e-12)
    assert found.options[0].benefit_with_others > 0.9


def test_the_second_of_two_redundant_parts_is_worth_far_less_than_the_first():
    one, other = sorted(
        parts("any", {"left": "poor", "right": "poor"}, 1).options, key=lambda option: not option.chosen
    )
    assert other.benefit_alone == pytest.approx(one.benefit_alone)
    assert other.benefit_with_others < one.benefit_with_others / 1000


@pytest.mark.parametrize("seed", range(4))
def test_the_search_for_large_sites_finds_what_enumeration_does(seed, monkeypatch):
    random = np.random.default_rng(seed)
    states = {f"p{each}": str(random.choice(["fair", "worn", "poor", "bad", "failed"])) for each in range(10)}
    costs = dict(zip(states, random.integers(1, 20, 10).tolist(), strict=True))
    exact = parts(8, states, 45, costs)
    monkeypatch.setattr(combinations, "MOST_ENUMERATED", 45)
    searched = parts(8, states, 45, costs)
    assert (exact.exact, searched.exact) == (True, False)
    assert searched.risk_after == pytest.approx(exact.risk_after, rel=1e-6)
    assert "a better one may exist" in searched.notes[0]


def test_a_budget_that_buys_nothing_says_so():
    found = parts("all", {"motor": "poor"}, 0.5)
    assert (found.spent, found.summary) == (0, "No repair within the budget lowers the risk.")


def test_bad_options_are_refused_and_the_choice_can_be_cancelled():
    option = RepairOption(site="north", nodes=("grid",), cost=1)
    inputs = BudgetInputs(budget=1, options=(option,))
    for changes, message in [
        ({"options": (replace(option, site="west"),)}, "entry 1, site: unknown site"),
        ({"options": (replace(option, nodes=("moat",)),)}, "entry 1, nodes: unknown node"),
        ({"failure_costs": {"south": 1}}, "site 'north' has none"),
    ]:
        with pytest.raises(InputError, match=message):
            choose_repairs(list(SITES.values()), TODAY, replace(inputs, **changes))
    with pytest.raises(sites.Cancelled):
        choose_repairs(list(SITES.values()), TODAY, inputs, sites.cancel_after(0.5))


def test_money_is_not_spent_on_a_gain_too_small_to_matter():
    lives = {"a": 10, "b": 10 * (1 - 1e-8)}
    nodes = [sites.random_part(code, life) for code, life in lives.items()]
    site = sites.site(nodes, tests=[lift()], tests_performed=[{"date": "2024-06-01", "test": "lift"}])
    options = tuple(RepairOption(site="dam", nodes=(code,), cost=cost) for code, cost in (("a", 2), ("b", 3)))
    found = choose_repairs([site], TODAY, BudgetInputs(budget=3, options=options))
    assert found.options[0].benefit_alone < found.options[1].benefit_alone
    assert found.spent == 2
