"""Cut sets and importance of a site, against enumeration and closed forms."""

import numpy as np
import pytest

from apps.reliability.engine.system import Focus, rank_cut_sets, rank_importance
from tests.reliability.engine.system.sites import (
    Enumeration,
    assessor_of,
    fixed,
    node,
    site_of,
    spillway,
    stored,
    tangled,
    wearing,
)


@pytest.mark.parametrize("scenario", [None, "flood"])
@pytest.mark.parametrize("seed", range(10))
def test_cut_sets_and_importance_match_enumeration(seed, scenario):
    assessor = assessor_of(tangled(seed))
    every, flood = Enumeration(assessor), assessor.site.scenarios[0]
    fails = every.discharge(flood.capacities) < flood.design_flow if scenario else every.fails("dam")
    minimal, rows = fails.copy(), np.arange(len(fails))
    for bit in (1 << position for position in range(len(every.states))):
        minimal &= ~((rows & bit > 0) & fails[rows ^ bit])
    expected = {frozenset(name for name, state in every.states.items() if state[row]) for row in rows[minimal]}

    focus = Focus(assessor, scenario=scenario, years=0.1)
    ranking = rank_cut_sets(focus, limit=1000)
    assert {frozenset(event.name for event in each.events) for each in ranking.cut_sets} == expected
    assert ranking.count == sum(each.count for each in ranking.by_order) == len(expected)
    assert {frozenset([each.events[0].name]) for each in ranking.single_points} == {s for s in expected if len(s) == 1}
    products = sorted((np.prod([every.chances[name] for name in each]) for each in expected), reverse=True)
    assert [each.probability for each in ranking.cut_sets] == pytest.approx(products, rel=1e-10)

    total = every.weights @ fails
    for each in rank_importance(focus).events:
        state = every.states[each.event.name]
        never, certain = (np.average(fails[rows], weights=every.weights[rows]) for rows in (~state, state))
        assert each.birnbaum == pytest.approx(certain - never, abs=1e-11)
        assert each.fussell_vesely == pytest.approx(1 - never / total, abs=1e-11)
        assert each.risk_achievement == pytest.approx(certain / total, rel=1e-10)
        assert each.risk_reduction == (pytest.approx(total / never, rel=1e-10) if never else None)


def test_parts_tested_together_contribute_more_than_the_product_of_their_means():
    """Two teeth λt have the mean (λT)²/3, against (λT)²/4 for the product. That changes the order here."""
    nodes = [node("dam"), node("pair", "dam", needs="any"), wearing("a", "pair", 1e5), wearing("b", "pair", 1e5)]
    first, second = rank_cut_sets(Focus(assessor_of(site_of([*nodes, fixed("c", "dam", 0.3e-10)])))).cut_sets
    assert first.probability == pytest.approx(1e-10 / 3, rel=1e-4, abs=0)
    assert first.share == pytest.approx((1 / 3) / (1 / 3 + 0.3), rel=1e-4)
    assert (first.single_point, second.single_point) == (False, True)


def test_events_are_named_in_words():
    nodes = [node("dam"), node("unknown", "dam"), *(fixed(f"motor-{index}", "dam", 0.1) for index in "abcde")]
    causes = [
        {"code": "m", "name": "Main motors", "members": ["motor-a", "motor-b", "motor-c"], "alpha": [0.9, 0.1, 0]},
        {"code": "s", "name": "Spare motors", "members": ["motor-d", "motor-e"], "beta": 0.1},
    ]
    failed = [{"date": "2000-01-01", "test": "lift", "passed": False}]
    ranking = rank_importance(Focus(assessor_of(site_of(nodes, common_causes=causes, tests_performed=failed))))
    events = {each.event.label: each.event for each in ranking.events}
    assert ranking.events[0].event.label == "Dam: failed a test, cause not named"
    assert events["Main motors: Motor a and Motor c fail together"].nodes == ("motor-a", "motor-c")
    assert events["Spare motors: both fail together"].common_cause
    assert [label for label, event in events.items() if event.missing] == ["Unknown"]
    assert stored(ranking) == ranking


def test_a_node_that_the_scenario_has_lost_has_one_empty_cut_set():
    focus = Focus(assessor_of(spillway(1, parts=3)), "grid", scenario="rejection")
    (only,) = rank_cut_sets(focus).cut_sets
    assert (only.events, only.probability, only.share) == ((), 1, 1)
    assert rank_importance(focus).events == ()


def test_the_cut_sets_of_forty_redundant_gates_are_counted_and_stored():
    ranking = rank_cut_sets(Focus(assessor_of(spillway(40, parts=3)), scenario="rejection", years=0), limit=5)
    assert [(each.order, each.count) for each in ranking.by_order] == [(1, 3), (40, pytest.approx(3**40, rel=1e-15))]
    assert stored(ranking) == ranking
