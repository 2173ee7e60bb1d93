import numpy as np
import pytest

from apps.planning.engine.rehabilitation.economics import comparison
from tests.planning.engine.rehabilitation.studies import FIRST_YEAR, component, draft, run

RISING = [age / 100 for age in range(60)]


def tree(**branch):
    return {"branches": [{"name": "Breaks", "probability": 1, "repair_cost": 1000} | branch]}


def alternatives(hazard=(0.1,), economics=None, **changes):
    return {
        each.label: each
        for each in run(draft(component(**changes), economics=economics), hazard).components[0].alternatives
    }


def failures(hazard, **changes):
    return alternatives(hazard, **changes)["Fix as it fails"].failures_by_year


def test_a_steady_cost_has_the_present_value_of_an_annuity():
    base = alternatives(economics={"discount_percent": 5, "timing": "end"})["Fix as it fails"]
    assert base.present_value == pytest.approx(100 * 7.721735, rel=1e-7)  # annuity tables: 5%, 10 years
    assert base.average_annual_cost == pytest.approx(100)
    assert (base.net_benefit, base.benefit_cost_ratio) == (0, None)


@pytest.mark.parametrize(
    ("branch", "expected"),
    [
        ({"effect": "none"}, [0, 0, 0, 1, 1, 1, 1, 1, 1, 1]),
        ({"effect": "set-back", "set_back_years": 2}, [0, 0, 0, 1, 0, 1, 0, 1, 0, 1]),
        ({"effect": "set-back", "set_back_years": 50}, [0, 0, 0, 1, 0, 0, 0, 1, 0, 0]),
        ({"effect": "as-new"}, [0, 0, 0, 1, 0, 0, 0, 1, 0, 0]),
        ({"effect": "no-more-failures"}, [0, 0, 0, 1, 0, 0, 0, 0, 0, 0]),
    ],
)
def test_a_repair_has_its_effect_on_a_part_that_always_fails_at_three(branch, expected):
    assert list(failures([0, 0, 0, 1], tree=tree(**branch))) == expected


def test_renewal_on_failure_obeys_the_renewal_equation():
    hazard = np.array(RISING[10:20])
    first, expected = hazard * np.cumprod([1, *(1 - hazard[:-1])]), []
    for year in range(10):
        expected.append(first[year] + sum(expected[before] * first[year - 1 - before] for before in range(year)))
    assert failures(hazard, tree=tree(effect="as-new")) == pytest.approx(expected, rel=1e-12)


def test_a_temporary_repair_serves_once_and_branches_can_change_with_age():
    branches = [
        {"name": "Patch", "probability": 1, "repair_cost": 1, "temporary": True},
        {"name": "Repair", "probability": 0, "repair_cost": 10},
        {"name": "Rebuild", "probability": 0, "repair_cost": 100},
    ]
    patched = alternatives([1], tree={"branches": branches, "after_temporary": [0, 0.3, 0.7]})["Fix as it fails"]
    assert patched.cost_by_year[:3] == pytest.approx([1, 73, 73])
    branches[0]["temporary"] = False
    aged = alternatives([1], tree={"branches": branches, "by_age": [{"from_age_years": 2, "probabilities": [0, 1, 0]}]})
    assert aged["Fix as it fails"].cost_by_year[:3] == (1, 1, 10)


def test_a_long_outage_spills_into_later_years_and_is_never_lost():
    late = alternatives([0] * 8 + [1], tree=tree(outage_days=800, effect="no-more-failures"))["Fix as it fails"]
    assert late.outage_days_by_year[7:] == (0, 365, 435)


def test_overhauls_freeze_and_set_back_the_age():
    overhauls = [
        {"year": FIRST_YEAR + 2, "cost": 5, "freeze_years": 3},
        {"year": FIRST_YEAR + 8, "cost": 7, "set_back_years": 4},
    ]
    found = alternatives(RISING, advance_maintenance={"overhauls": overhauls, "yearly_cost": 1})["Advance maintenance"]
    assert np.array(found.failures_by_year) * 100 == pytest.approx([0, 1, 2, 2, 2, 2, 3, 4, 1, 2])
    assert found.investment_by_year == (1, 1, 6, 1, 1, 1, 1, 1, 8, 1)


def test_stepping_in_earlier_trades_a_higher_hazard_for_a_milder_tree():
    found = alternatives(advance_maintenance={"hazard_factor": 2, "tree": tree(repair_cost=100)})["Advance maintenance"]
    assert found.average_annual_cost == pytest.approx(0.19 * 100)


def test_spares_shorten_the_outage_for_an_up_front_cost():
    economics = {"outage_cost_per_day": 50}
    found = alternatives(
        tree=tree(outage_days=20, outage_days_with_spares=4), spares={"cost": 200}, economics=economics
    )
    spares = found["Spare parts"]
    assert (spares.annual_benefit, spares.annual_investment) == pytest.approx((0.1 * 16 * 50, 20))
    assert (spares.net_benefit, spares.benefit_cost_ratio, spares.recommended) == (
        pytest.approx(60),
        pytest.approx(4),
        True,
    )


def test_the_sweep_finds_the_year_that_a_sum_by_hand_does_and_shows_the_proposed_one_beside_it():
    factors = 1.04 ** -(np.arange(30) + 0.5)
    by_hand = [
        2500 * factors[year] + sum(1000 * RISING[15 + at if at < year else at - year] * factors[at] for at in range(30))
        for year in range(30)
    ]
    part = component(installed_year=FIRST_YEAR - 15, replacement={"cost": 2500, "year": FIRST_YEAR + 20})
    (result,) = run(draft(part, economics={"horizon_years": 30, "discount_percent": 4}), RISING).components
    best = int(np.argmin(by_hand))
    assert 0 < best < 20
    assert (result.best_replacement_year, result.recommendation) == (
        FIRST_YEAR + best,
        f"Replace in {FIRST_YEAR + best}",
    )
    assert [each.present_value for each in result.alternatives[1:]] == pytest.approx([by_hand[best], by_hand[20]])
    sweep = next(chart for chart in result.charts if chart.code == "replacement-year").series[0]
    assert sweep.y == pytest.approx(np.array(by_hand) * 0.04 / (1 - 1.04**-30))


@pytest.mark.parametrize(("skip", "chance"), [(True, 0.9**5), (False, 1)])
def test_a_planned_replacement_can_be_dropped_once_a_failure_has_forced_one(skip, chance):
    replacement = {"cost": 500, "earliest_year": FIRST_YEAR + 5, "year": FIRST_YEAR + 5, "skip_if_renewed": skip}
    found = alternatives(tree=tree(effect="as-new"), replacement=replacement)
    assert found[f"Replace in {FIRST_YEAR + 5}"].investment_by_year[5] == pytest.approx(500 * chance)
    assert min(each.year for each in found.values() if each.year) >= FIRST_YEAR + 5


def test_the_lowest_cost_wins_over_the_highest_ratio():
    found = alternatives(
        tree=tree(repair_cost_with_spares=900),
        spares={"cost": 1},
        advance_maintenance={"yearly_cost": 20, "tree": tree(repair_cost=0)},
    )
    assert found["Spare parts"].benefit_cost_ratio > found["Advance maintenance"].benefit_cost_ratio
    assert [label for label, each in found.items() if each.recommended] == ["Advance maintenance"]


def test_the_recommended_plan_takes_only_what_pays_and_all_plans_bear_the_other_costs():
    cheap, dear = (
        component(code=cost, tree=tree(repair_cost_with_spares=0), spares={"cost": cost}) for cost in (300, 5000)
    )
    other = [{"name": "Test", "cost": 50, "every_years": 4, "first_year": FIRST_YEAR + 1}]
    result = run(draft(cheap, dear, economics={"other_costs": other}))
    assert [each.present_value for each in result.alternatives] == pytest.approx([2150, 5450, 1450])
    assert (
        result.headline == "Acting on 1 of 2 components saves 70 USD a year against fixing on failure, "
        "at a benefit-cost ratio of 3.33."
    )


def test_each_swing_equals_the_study_rerun_with_that_input_changed():
    def study(discount=4, repair=1000, cost=300, factor=1):
        part = component(
            tree=tree(repair_cost=repair, repair_cost_with_spares=repair / 2),
            spares={"cost": cost},
            hazard_factor=factor,
        )
        return run(draft(part, economics={"discount_percent": discount}))

    reruns = {
        "Hazard": [{"factor": 0.5}, {"factor": 2}],
        "Repair costs": [{"repair": 750}, {"repair": 1250}],
        "Investment": [{"cost": 225}, {"cost": 375}],
        "Discount rate": [{"discount": 2}, {"discount": 6}],
    }
    swings = study().sensitivity
    assert [swing.label for swing in swings] == list(reruns)
    for swing in swings:
        ends = [study(**changes).alternatives[1].net_benefit for changes in reruns[swing.label]]
        assert [swing.low_net_benefit, swing.high_net_benefit] == pytest.approx(ends)
        assert swing.changes_choice == (min(ends) < 0)


def random_component(random):
    effects = [
        {"effect": "none"},
        {"effect": "set-back", "set_back_years": 6},
        {"effect": "as-new"},
        {"effect": "no-more-failures"},
    ]
    branches = [
        {
            "name": "Any",
            "probability": chance,
            "repair_cost": random.uniform(0, 1000),
            "outage_days": random.uniform(0, 900),
        }
        | effect
        for chance, effect in zip(random.dirichlet([3, 3, 2, 1]), effects, strict=True)
    ]
    branches[1] |= {"temporary": True, "outage_days_with_spares": 1}
    overhaul = {"year": FIRST_YEAR + 4, "cost": 90, "outage_days": 9, "freeze_years": 3, "set_back_years": 5}
    return component(
        installed_year=FIRST_YEAR - int(random.integers(30)),
        tree={
            "branches": branches,
            "by_age": [{"from_age_years": 20, "probabilities": random.dirichlet([2] * 4).tolist()}],
        },
        hazard_factor_when_new=0.5,
        maintenance_cost=60,
        maintenance_cost_when_new=20,
        gain_when_new=15,
        advance_maintenance={"overhauls": [overhaul], "hazard_factor": 0.8},
        spares={"cost": 200, "yearly_cost": 3},
        replacement={
            "cost": 900,
            "year": FIRST_YEAR + 9,
            "age_after_years": 3,
            "skip_if_renewed": bool(random.integers(2)),
        },
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_exact_costs_agree_with_simulated_lives(seed):
    economics = {"horizon_years": 25, "discount_percent": 3, "outage_cost_per_day": 2, "check_runs": 40_000}
    (result,) = run(draft(random_component(np.random.default_rng(seed)), economics=economics), RISING).components
    for each in result.alternatives:
        assert each.simulated.mean == pytest.approx(each.present_value, abs=4 * each.simulated.standard_error)
        assert each.simulated.agrees
        assert each.simulated.standard_error < 0.01 * each.present_value


def test_the_check_notices_exact_costs_that_are_wrong(monkeypatch):
    propagate = comparison.propagate
    monkeypatch.setattr(comparison, "propagate", lambda plan, years: propagate(plan.with_hazard_times(1.1), years))
    assert "differs from the exact one" in run(draft(economics={"check_runs": 20_000})).warnings[0]


def test_a_failure_too_rare_to_be_simulated_raises_no_alarm():
    assert run(draft(), [1e-7]).warnings == ()
