import numpy as np
import pytest

from apps.planning.engine.rehabilitation import MapItem, load_study, map_items, risk_map
from apps.planning.engine.rehabilitation.risk.formulas import union
from tests.planning.engine.rehabilitation.studies import FIRST_YEAR, component, draft, run

ONE_LEVEL = [{"level": 1, "exceedance": 0.5, "consequence": 1000}]


def risk_of(modes, levels=ONE_LEVEL, hazard=(0.1,), **changes):
    data = draft(component(installed_year=FIRST_YEAR - 2), risk={"levels": levels, "modes": modes} | changes)
    return run(data, hazard).risk


def test_risk_is_load_times_fragility_times_consequence_with_the_tail():
    levels = [{"level": 1, "exceedance": 1, "consequence": 0}, {"level": 2, "exceedance": 0.1, "consequence": 100}]
    risk = risk_of([{"name": "Gate", "fragility": [0, 0.4]}], levels)
    assert [band.label for band in risk.bands] == ["1 to 2 m", "Above 2 m"]
    assert risk.failure_probability == pytest.approx(0.9 * 0.2 + 0.1 * 0.4)
    assert risk.expected_loss == pytest.approx(0.9 * 0.2 * 50 + 0.1 * 0.4 * 100)
    assert risk.warnings == ("18% of the chance of failure lies above the highest pool level; add higher levels.",)


def test_when_two_modes_fail_only_the_worse_loss_counts():
    risk = risk_of([{"name": "Gate", "fragility": [0.5]}, {"name": "Pier", "fragility": [0.2], "consequences": [5000]}])
    assert risk.expected_loss == pytest.approx(0.5 * (0.2 * 5000 + 0.8 * 0.5 * 1000))
    assert [mode.expected_loss for mode in risk.modes] == pytest.approx([250, 500])


def test_a_tiny_probability_does_not_round_to_zero():
    assert union([1e-18, 2e-18]) == pytest.approx(3e-18, rel=1e-12, abs=0)


def test_a_cycle_renews_its_own_modes_and_is_valued_against_the_base_condition():
    ageing = {"name": "Motor", "fragility": [1e-9], "doubling_years": 1, "installed_year": FIRST_YEAR - 2}
    programmes = [
        {"name": name, "cycles": [{"modes": [name], "every_years": 4, "cost": 1e-4}]} for name in ("Motor", "Pier")
    ]
    base, motor, pier = risk_of(
        [ageing, {"name": "Pier", "fragility": [0]}], programmes=programmes, consequence_exponent=2
    ).outlooks
    growth = np.array([1, 2, 4, 8, 0.25, 0.5, 1, 2, 0.25, 0.5])
    assert base.failure_probability == pytest.approx(0.5e-9 * 2.0 ** np.arange(10), rel=1e-6, abs=0)
    assert motor.lafitte == pytest.approx(0.5e-9 * growth * 1000**2, rel=1e-6)
    assert motor.rehabilitation_years == (FIRST_YEAR + 4, FIRST_YEAR + 8)
    assert motor.benefit_cost_ratio == pytest.approx(0.5e-6 * (1023 - growth.sum()) / 2e-4, rel=1e-6)
    assert pier.net_benefit == pytest.approx(-2e-4)


def test_a_mode_can_follow_the_hazard_of_a_component():
    hazard = 1 - np.exp(-0.01 * np.arange(1, 20))
    programmes = [{"name": "All", "cycles": [{"every_years": 100, "first_year": FIRST_YEAR + 2}]}]
    _, renewed = risk_of(
        [{"name": "Motor", "fragility": [0.3], "component": "part"}], hazard=hazard, programmes=programmes
    ).outlooks
    assert renewed.failure_probability[:4] == pytest.approx(0.5 * (1 - 0.7 ** (np.array([3, 4, 1, 2]) / 3)))


def candidate(code, *grades, **changes):
    names = ("redundancy", "condition", "likelihood", "service_impact", "other_impact")
    return {"code": code, "name": code, **dict(zip(names, grades, strict=True)), **changes}


def test_the_lowest_weighted_score_is_the_most_critical_and_upgraded_items_drop_out():
    candidates = [
        candidate("slight", 5, 3, 5, 5, 5),
        candidate("upgraded", 1, 1, 1, 1, 1, recently_upgraded=True),
        candidate("likely", 3, 2, 1, 2, 2),
        candidate("alone", 1, 1, 2, 2, 2),
    ]
    ranked = run(draft(screening={"candidates": candidates, "weights": {"likelihood": 3}, "threshold": 12})).screening
    assert [(each.code, each.score, each.rank, each.carried_forward) for each in ranked] == [
        ("likely", 12, 1, True),
        ("alone", 12, 1, True),
        ("slight", 33, 3, False),
        ("upgraded", 7, None, False),
    ]


def test_the_map_is_table_d_4_and_counts_the_items_of_every_site():
    rows = [("a", 100, 0), ("b", 69.9, 99_999), ("c", 60, 5), ("d", 0, 9e9)]
    found = risk_map(
        MapItem(site=site, code="x", name="X", condition_index=ci, value_at_risk=value) for site, ci, value in rows
    )
    assert [row[0].score for row in found.cells] == [11, 10, 9, 7, 6, 5, 4, 3, 2, 1]
    assert [cell.band for cell in found.cells[0]] == ["Medium"] * 2 + ["Medium-high"] * 4 + ["High"] * 4
    assert found.cells[6][0].count == 2
    assert [(each.site, each.score, each.condition) for each in found.points] == [
        ("d", 20, "poor"),
        ("b", 4, "fair"),
        ("c", 4, "fair"),
        ("a", 1, "good"),
    ]


def test_a_study_offers_the_map_what_has_both_a_condition_and_a_value():
    candidates = [candidate("stated", *[1] * 5, condition_index=20, value_at_risk=7), candidate("unvalued", *[1] * 5)]
    study = load_study(draft(component(node="brake"), component(code="unrated"), screening={"candidates": candidates}))
    items = map_items(study, {"brake": 55, "stated": 90, "unvalued": 90}, site="Dam")
    assert [(each.code, each.condition_index, each.value_at_risk) for each in items] == [
        ("part", 55, 1000),
        ("stated", 20, 7),
    ]
