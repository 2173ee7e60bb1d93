"""Worked examples of ERDC/CERL TR-05-40 (E) and Kalantarnia 2013 (K), to the digits that they print."""

import math

import pytest
from scipy.special import gamma, gammainc

from apps.description.handbook import handbook_parts
from apps.reliability.engine import formulas
from tests.reliability.engine.sites import assessed, one_part, rated, site, table

# E figures 4.5 to 4.7, best state first.
STATES = {
    "a": [(70, 100), (25, 69), (10, 24), (0, 9)],
    "b": [(85, 100), (70, 84), (55, 69), (40, 54), (25, 39), (10, 24), (0, 9)],
    "c": [(70, 100), (10, 54), (0, 9)],
}
TABLES = [table(code, {"ci": {f"cs{n}": ci for n, ci in enumerate(each, 1)}}) for code, each in STATES.items()]
FAILURE = {"failure_mean": 25, "failure_sd": 25 / 1.96}


def structure(year):
    """E figure 4.4, inspected every two years from 2000."""
    nodes = [
        {"code": "sub", "weight": 0.2, "needs": "any"},
        *({"code": code, "parent": "sub", "table": "a"} for code in ("a1", "a2", "a3")),
        {"code": "b", "weight": 0.6, "table": "b"},
        {"code": "c", "weight": 0.2, "table": "c"},
    ]
    return follow_states(nodes, year)


def a_alone(year):
    """The same with subsystem A as one part, which is how equations 4.8 to 4.11 take its sd."""
    return follow_states([{"code": c, "weight": w, "table": c} for c, w in [("a", 0.2), ("b", 0.6), ("c", 0.2)]], year)


def follow_states(nodes, year):
    entered = {"a": [0, 30], "b": [0, 14, 26, 38], "c": [0, 38]}  # the first inspection after each 50 / n years
    inspections = [
        rated(
            f"{2000 + age}-01-01",
            **{n["code"]: {"ci": f"cs{sum(age >= y for y in entered[n['table']])}"} for n in nodes if "table" in n},
        )
        for age in range(0, year + 1, 2)
    ]
    return assessed(site(nodes, tables=TABLES, inspections=inspections), f"{2000 + year}-01-01", 0).nodes


def test_a_range_gives_the_mean_and_sd_of_figure_4_6_and_equations_4_2_and_4_5():
    printed = {(85, 100): (92.5, 3.83), (70, 84): (77, 3.57), (70, 100): (85, 7.65), (25, 69): (47, 11.22)}
    for ci, expected in printed.items():
        keys = {"tables": [table("t", {"ci": {"s": ci}})], "inspections": [rated("2000-01-01", part={"ci": "s"})]}
        result = assessed(one_part(table="t", site_keys=keys), "2000-01-01").root
        assert (result.ci_mean, result.ci_sd) == pytest.approx(expected, abs=0.005)


def test_a_weighted_ci_follows_equations_4_3_4_4_and_6_1():
    assert formulas.weighted_ci([(0.3, 85, 5), (0.7, 45, 20)]) == pytest.approx((57, 14.08), abs=0.005)
    with_security = [(0.16, 85, 7.65), (0.48, 92.5, 3.83), (0.16, 85, 7.65), (0.2, 70, 7.4)]
    assert formulas.weighted_ci(with_security) == pytest.approx((85.6, 2.93), abs=0.005)


def test_the_states_passed_in_a_design_life_are_those_of_section_4_6():
    assert [formulas.states_passed(each) for each in STATES.values()] == pytest.approx([1.67, 4, 1.33], abs=0.005)


def test_the_structure_drifts_as_in_equations_4_6_to_4_9():
    new, second, fourth = a_alone(0), a_alone(2), a_alone(4)
    assert (new["top"].ci_mean, new["top"].ci_sd) == pytest.approx((89.5, 3.16), abs=0.006)
    assert [second[code].ci_mean for code in ("a", "b", "c", "top")] == pytest.approx([84, 91.2, 84.2, 88.3], abs=0.05)
    assert fourth["a"].ci_mean == pytest.approx(82.9, abs=0.05)


def test_the_index_and_probability_at_year_2_are_those_of_equations_4_10_and_4_11():
    nodes = a_alone(2)
    betas = [formulas.reliability_index(nodes[code].ci_mean, nodes[code].ci_sd, **FAILURE) for code in ("a", "top")]
    assert betas == pytest.approx([3.96, 4.82], abs=0.005)
    assert nodes["a"].pf_weighted == pytest.approx(3.7e-5, abs=0.05e-5)
    assert nodes["top"].pf_weighted == pytest.approx(7.15e-7, rel=0.005)


def test_year_0_of_table_4_1_and_equations_4_23_to_4_26():
    nodes = structure(0)
    computed = [nodes[code].failure_probability for code in ("a1", "b", "c")]
    computed += [getattr(nodes[code], name) for code in ("sub", "top") for name in ("pf_independent", "pf_correlated")]
    printed = [2.75e-5, 2.00e-7, 2.75e-5, 2.07e-14, 2.75e-5, 2.77e-5, 2.75e-5, 4.59e-7]
    assert [*computed, a_alone(0)["top"].pf_weighted] == pytest.approx(printed, rel=0.003, abs=0)


def test_year_40_of_table_4_1():
    nodes = structure(40)
    # The text gives the structure 41.4, but its own three means average to 41.5, and its pf is that of 41.5.
    means = [nodes[code].ci_mean for code in ("a1", "b", "c", "top")]
    assert means == pytest.approx([39.4, 45.8, 30.8, 41.5], abs=0.05)
    computed = [nodes[code].failure_probability for code in ("a1", "b", "c")]
    computed += [getattr(nodes[code], name) for code in ("sub", "top") for name in ("pf_independent", "pf_correlated")]
    printed = [0.1984, 0.0583, 0.3665, 0.0078, 0.1984, 0.4081, 0.3665, 0.1076]
    assert [*computed, a_alone(40)["top"].pf_weighted] == pytest.approx(printed, abs=3e-4)


def test_years_42_and_44_of_equation_4_12():
    assert [a_alone(year)["top"].pf_weighted for year in (42, 44)] == pytest.approx([0.1263, 0.1473], abs=3e-4)


@pytest.mark.parametrize("shape", [0.5, 1, 1.5, 3])
def test_a_full_test_at_each_inspection_gives_k_equations_3_15_and_3_16(shape):
    keys = {
        "inspections": [rated("2010-01-01", part={"running": "rough"})],
        "tests_performed": [{"date": "2010-01-01", "test": "lift"}],
    }
    result = assessed(one_part(every=5, table="machine", shape=shape, site_keys=keys), "2010-01-01").nodes["part"]
    hazard = -math.log(1 - 0.09769)  # the pf that E prints for CI 25-69
    assert result.weibull_scale_years == pytest.approx(5 / hazard ** (1 / shape), rel=2e-4)
    availability = gamma(1 + 1 / shape) * gammainc(1 / shape, hazard) / hazard ** (1 / shape)
    assert result.mean_unavailability == pytest.approx(1 - availability, rel=1e-4)


@pytest.mark.parametrize("every", [1 / 12, 1, 5])
def test_a_start_failure_gives_the_pssd_of_k_equation_3_10(every):
    rate, starts = 0.056, 0.96  # the wire ropes of K table 3-2, and section 3.4's chance of starting
    data = one_part(every=every, handbook={"life_years": 1 / rate}, start_failure=1 - starts)
    pssd = starts * -math.expm1(-rate * every) / (rate * every)
    assert 1 - assessed(data, "2000-01-01", 10).root.handbook_mean_unavailability == pytest.approx(pssd, rel=1e-9)


def test_test_and_repair_times_give_k_equation_3_12_to_first_order():
    # The equation lengthens each cycle by the outage, and here tests keep their dates: they differ by about U·outage.
    rate, test, repair = 0.02, 24 / 8766, 240 / 8766
    data = one_part(every=1, handbook={"life_years": 1 / rate}, test_hours={"lift": 24}, repair_hours=240)
    found = -math.expm1(-rate)
    expected = 1 - found / rate / (1 + test + repair * found)
    assert assessed(data, "2000-01-01", 200).root.handbook_mean_unavailability == pytest.approx(expected, rel=0.003)


@pytest.mark.parametrize(
    ("eta", "every", "printed", "recomputed"),
    [(1, 5, 0.001, 0.00096), (0.1, 0.25, 0.001, 0.00084), (0.1, 1.2, 0.0025, 0.00257), (0.2, 2.4, 0.0025, 0.00251)],
)
def test_the_gear_assembly_meets_the_limits_of_k_section_5_4(eta, every, printed, recomputed):
    # K reads these intervals off a chart; the reference calculation gives the finer figure.
    data = one_part(every=every, eta=eta, shape=3, handbook={"life_years": 40, "k": [2, 4, 1.3], "duty": 0.1})
    mean = assessed(data, "2000-01-01", 50).root.handbook_mean_unavailability
    assert mean < printed * 1.03
    assert mean == pytest.approx(recomputed, abs=5e-6)


def test_k_factors_on_the_life_give_the_last_column_of_k_appendix_c():
    parts = handbook_parts()
    nodes = [{"code": p.code, "shape": p.shape, "handbook": {"life_years": p.life_years, "k": p.k}} for p in parts]
    keys = {"assumptions": {"k_factors": "life"}, "inspections": [{"date": "2000-01-01"}]}
    results = assessed(site(nodes, **keys), "2050-01-01", 0).nodes
    computed = [results[part.code].handbook_unavailability for part in parts]
    assert computed == pytest.approx([part.printed_probability for part in parts], abs=6e-4)
