"""Every worked case of EC 1110-2-6062, and table 8 of ERDC TR-05-3.

Each figure must match its recomputed value and, unless it is a known misprint, the printed one, within the tolerance
that the case states.
"""

from dataclasses import replace

import numpy as np
import pytest

from apps.description import schema
from apps.planning.engine.rehabilitation import MapItem, load_study, risk_map
from apps.planning.engine.rehabilitation.economics import money
from apps.planning.engine.rehabilitation.economics.comparison import appraise
from apps.planning.engine.rehabilitation.economics.inputs import Economics
from apps.planning.engine.rehabilitation.economics.propagation import Streams
from apps.planning.engine.rehabilitation.hazards import machinery
from apps.planning.engine.rehabilitation.limit_state import snapshot
from apps.planning.engine.rehabilitation.limit_state.inputs import LimitState
from apps.planning.engine.rehabilitation.limit_state.model import Model
from apps.planning.engine.rehabilitation.limit_state.simulation import Survival, simulate
from apps.planning.engine.rehabilitation.limit_state.variables import log_moments
from apps.planning.engine.rehabilitation.risk import formulas
from tests.planning.engine.rehabilitation.studies import CASES, FIRST_YEAR, component, corroding_bar, draft, run


def parts_of(given):
    return tuple(
        machinery.Part(
            name=each["name"],
            quantity=each["quantity"],
            failures_per_million_hours=each["failures_per_million_operating_hours"],
            shape=each["weibull_shape"],
            life_to_mttf=each["life_to_mttf_ratio"],
            installed_year=each["new_in_year"] + 1,
            **{name: each[name] for name in ("k1", "k2", "k3")},
        )
        for each in given["components"]
    )


def operation_of(given):
    counts = zip(given.get("years", ()), given.get("cycles", ()), strict=True)
    counted = tuple(machinery.CountedYear(year=year, cycles=cycles) for year, cycles in counts)
    usual = given.get("cycles_per_year", 0)
    return machinery.Operation(cycle_seconds=given["cycle_seconds"], cycles_per_year=usual, counted=counted)


def k_factors(given):
    parts = parts_of(given)
    return {
        "adjusted_failures_per_million_hours": [part.adjusted_rate for part in parts],
        "mttf_hours": [part.mttf_hours for part in parts],
        "characteristic_life_operating_years": [part.life_operating_years for part in parts],
    }


def duty(given):
    total = operation_of(given).operating_years(len(given["years"]), first_year=given["years"][0])
    return {"operating_years_added": np.diff(total), "operating_years_accumulated": total[1:]}


def hoist(given):
    machine, operation = machinery.Machinery(parts=parts_of(given)), operation_of(given)
    built = min(part.installed_year for part in machine.parts)
    ends = np.array(given["report_years"]) + 1 - built
    wear = machinery.wear_of_parts(machine, operation, installed_year=built, ages=ends[-1])
    pairs = [(part, own[ends]) for part, own in zip(machine.parts, wear, strict=True)]
    curve = machinery.machinery_curve(machine, operation, installed_year=built, ages=ends[-1])
    reliability = np.exp(-sum(part.cumulative_hazard(own) for part, own in pairs))
    annual = np.array(curve.existing)[ends - 1]
    assert annual[1:] == pytest.approx(1 - reliability[1:] / reliability[:-1], rel=1e-9)
    return {
        "reliability": reliability,
        "hazard_per_operating_year": sum(part.hazard_per_operating_year(own) for part, own in pairs),
        "failure_probability_per_calendar_year": annual,
    }


def event_tree(given):
    names = ("branch_probability", "repair_cost_usd", "closure_days", "closure_cost_usd_per_day")
    branches = [
        {"name": "Level", "probability": chance, "repair_cost": cost, "outage_days": days, "outage_cost_per_day": rate}
        for chance, cost, days, rate in zip(*map(given.get, names), strict=True)
    ]
    economics = {"discount_percent": 100 * given["inferred_discount_rate"], "base_year": FIRST_YEAR + 2}

    def first_year(branches, **changes):
        part = component(tree={"branches": branches}, maintenance_cost=given["no_failure_maintenance_usd"])
        data = draft(part, economics=economics | {"horizon_years": 1} | changes)
        return run(data, [given["inferred_annual_hazard"]]).alternatives[0]

    def repairs(kept):
        costed = [each | {"repair_cost": each["repair_cost"] * (at in kept)} for at, each in enumerate(branches)]
        return next(
            fact.value for fact in first_year(costed, discount_percent=0).annual_costs if fact.label == "Repairs"
        )

    return {
        "expected_repair_usd_by_branch": [repairs([at]) for at in range(3)],
        "expected_repair_usd": repairs(range(3)),
        "first_year_total_usd": first_year(branches).cost_by_year[0],
        "first_year_present_value_usd": first_year(branches).present_value,
        "present_value_factor": money.discount_factors(load_study(draft(economics=economics)).economics)[:6],
    }


def least_cost(given):
    tables = {name: given[f"{name}_average_annual_cost_usd"] for name in ("main", "auxiliary")}
    return {f"{name}_optimum_usd": costs[money.least_cost(costs)] for name, costs in tables.items()}


def cost_rollup(given):
    economics = Economics(first_year=FIRST_YEAR, horizon_years=1, discount_percent=0)
    streams = [
        Streams(*np.array([*row, 0, 0, 0, 0, 0])[:, None]) for row in given["repair_transport_external_usd_per_year"]
    ]
    rows = [appraise(each, streams[0], economics, kind="replacement", label="") for each in streams]
    return {
        "total_usd_per_year": [row.average_annual_cost for row in rows],
        "advance_maintenance_saving_percent": 100 * rows[1].annual_benefit / rows[0].average_annual_cost,
    }


def flood(given):
    chance = formulas.chance_within(given["annual_exceedance_probability"], years=given["years"])
    return {"probability_at_least_one": chance}


def return_period(given):
    return {"return_period_years": formulas.return_period(given["probability_at_least_one"], years=given["years"])}


def load_intervals(given):
    names = ("analysis_point_years", "annual_probability")
    figures = dict(zip(names, formulas.load_intervals(given["return_period_edges_years"]), strict=True))
    mended = dict(zip(names, formulas.load_intervals([1, 10, 300, 10_000]), strict=True))
    return figures | {f"{name}_with_edge_300": values for name, values in mended.items()}


def frequency(given):
    hazard = run(draft(component(source="history", history=given))).components[0].hazard
    return {"failures_per_unit_year": hazard.facts[0].value}


def bar_at_means(given):
    model, one = Model(schema.load(LimitState, corroding_bar())), np.ones(1, dtype=bool)
    model.start({"strength": 40.0, "load": 15.0, "rate": 0.001}, 1)
    strength, stress = np.hstack([model.step(age, {}, one) for age in given["report_years"]])
    return {"stress_ksi": stress, "margin_ksi": strength - stress}


def failure_counts(given):
    survival, rows = (
        Survival(given["trials"], np.array(given["failures_in_years_1_to_50"])),
        np.array(given["report_years"]) - 1,
    )
    return {
        "survivors": survival.survivors[rows],
        "reliability": survival.reliability[rows],
        "annual_hazard": survival.hazard[rows],
    }


def bar_simulation(given):
    figures = {}
    for drawn, suffix in (("once", ""), ("yearly", "_load_redrawn_yearly")):
        bar = schema.load(LimitState, corroding_bar(drawn, trials=200_000))
        survival = simulate(bar, years=50, random=np.random.default_rng(1)).survival
        figures[f"reliability{suffix}"] = survival.reliability[np.array(given["report_years"]) - 1]
        figures[f"hazard_year_50{suffix}"] = survival.hazard[49]
    return figures


def taylor_series(given):
    runs = given["demand_at_minus_plus_one_sd_gradient"]
    model = {
        "name": "Uplift",
        "capacity_mean": given["capacity_mean_gradient"],
        "capacity_sd": given["capacity_sd_gradient"],
        "demand_at_means": given["demand_at_means_gradient"],
        "runs": [{"variable": at, "demand_below": low, "demand_above": high} for at, (low, high) in enumerate(runs)],
    }
    found = snapshot.outside_taylor_series(schema.load(snapshot.OutsideModel, model))
    capacity, demand = (
        log_moments(found.capacity_mean, found.capacity_sd),
        log_moments(found.demand_mean, found.demand_sd),
    )
    return {
        "demand_sd_gradient": found.demand_sd,
        "mean_ln_capacity": capacity[0],
        "mean_ln_demand": demand[0],
        "sd_ln_safety_factor": (capacity[0] - demand[0]) / found.lognormal_index,
        "reliability_index": found.lognormal_index,
        "failure_probability": found.lognormal_probability,
    }


def risk_of(pools, exceedances, modes, **changes):
    levels = [{"level": pool, "exceedance": chance} for pool, chance in zip(pools, exceedances, strict=True)]
    named = [{"name": at} | mode for at, mode in enumerate(modes)]
    return run(draft(risk={"levels": levels, "modes": named, "values_at": "midpoint"} | changes)).risk


def union(given):
    modes = [{"fragility": column} for column in zip(*given["mode_failure_probability"], strict=True)]
    bands = risk_of(given["pool_elevation_ft"], [0.1] * 6, modes).bands
    return {"combined_failure_probability": [band.fragility for band in bands]}


def annual_probability(given):
    modes = [{"fragility": [*given["failure_probability_at_interval_midpoint"], 1]}]
    risk = risk_of(given["pool_elevation_ft"], given["annual_exceedance_probability"], modes)
    return {
        "annual_failure_probability": risk.failure_probability * (1 - risk.tail_share),
        "annual_failure_probability_with_upper_tail": risk.failure_probability,
    }


def condition_map(given):
    rows = zip(given["items"], given["condition_index_0_to_10"], given["revenue_at_risk_thousand_usd"], strict=True)
    items = [
        MapItem(code=name, name=name, condition_index=10 * ci, value_at_risk=1000 * value) for name, ci, value in rows
    ]
    points = sorted(risk_map(items).points, key=lambda point: given["items"].index(point.code))
    assert [point.band for point in points] == ["Medium", "Medium-high", "Medium", "Medium"]
    return {
        "condition_score": [point.condition_score for point in points],
        "consequence_score": [point.consequence_score for point in points],
        "total_score": [point.score for point in points],
    }


def hydropower(given):
    steps = money.capacity_gains(given["dependable_capacity_mw"], given["capacity_value_usd_per_kw_year"])
    energy = money.energy_gain(
        given["energy_gain_mwh"],
        value_per_mwh=given["energy_value_usd_per_mwh"],
        availability_gain=given["availability_benefit_usd"],
    )
    renewal = component(gain_when_new=energy + steps.sum(), replacement={"cost": 1})
    return {
        "energy_benefit_usd": energy,
        "capacity_increment_usd": steps,
        "combined_capacity_benefit_usd": steps.sum(),
        "total_benefit_usd": run(draft(renewal, economics={"horizon_years": 1}), [0]).alternatives[-1].annual_benefit,
    }


WORKINGS = {
    "k-factor-characteristic-life": k_factors,
    "duty-factor": duty,
    "hoist-series-fix-as-fails": hoist,
    "hoist-series-planned-replacement": hoist,
    "event-tree-annual-cost": event_tree,
    "least-cost-alternative": least_cost,
    "scenario-cost-rollup": cost_rollup,
    "flood-in-30-years": flood,
    "return-period-from-lifetime-risk": return_period,
    "load-intervals": load_intervals,
    "historical-frequency": frequency,
    "corroding-bar-at-means": bar_at_means,
    "hazard-from-failure-counts": failure_counts,
    "corroding-bar-simulation": bar_simulation,
    "taylor-series-lognormal": taylor_series,
    "union-of-failure-modes": union,
    "annual-failure-probability": annual_probability,
    "condition-risk-map": condition_map,
    "hydropower-benefits": hydropower,
}


@pytest.mark.parametrize("name", CASES)
def test_the_case_is_reproduced(name):
    case = CASES[name]
    found, tolerances = WORKINGS[name](case["inputs"]), case["tolerance"]["absolute"]
    for key, recomputed in case["recomputed"].items():
        # A variant of a figure takes that figure's tolerance. Any other is recomputed to nine digits.
        tolerance = next(
            (tolerances[each] for each in [key, *tolerances] if each in tolerances and key.startswith(each)), 1e-10
        )
        assert found[key] == pytest.approx(recomputed, abs=tolerance), key
        if key in case["printed"]:
            matches = np.allclose(found[key], case["printed"][key], rtol=0, atol=tolerance + 1e-12)
            assert matches == (key not in case["mismatched_keys"]), key


def test_the_exact_ratio_of_life_to_mean_life_is_used_unless_one_is_given():
    pump = parts_of(CASES["k-factor-characteristic-life"]["inputs"])[1]
    exact = replace(pump, life_to_mttf=None)
    assert exact.life_operating_years / pump.life_operating_years == pytest.approx(1.1198 / 1.1, abs=5e-5)


# ERDC TR-05-3, table 8: fragility, damage, the risk at each pool with α = e^F, and the totals for α = 1 and e^F.
TABLE_8 = {
    "gates": (
        [0.0001, 0.01, 0.1, 0.2, 0.5, 0.9, 0.99],
        [1e5, 2e5, 5e5, 1e6, 2e6, 3e6, 5e6],
        [9.91140493, 1130.514761, 39752.63375, 426036.2415, 122352313.5, 7.68051e12, 1.05714e14],
        (44204.9, 1.13395e14),
    ),
    "foundation": (
        [0.00001, 0.001, 0.01, 0.1, 0.5, 0.9, 0.99],
        [2e5, 5e5, 7e5, 2e6, 4e6, 7e6, 15e6],
        [1.980241696, 253.3038724, 1602.773848, 91984.59597, 383642526.6, 6.17258e13, 2.0332e15],
        (49436.98, 2.09492e15),
    ),
}


def test_lafittes_risk_reproduces_table_8():
    modes = [{"fragility": fragility, "consequences": damage} for fragility, damage, _, _ in TABLE_8.values()]
    risk = risk_of(range(5, 40, 5), [0.99, 0.5, 0.2, 0.1, 0.01, 0.001, 0.0001], modes, values_at="level")
    for mode, (_, _, by_pool, totals) in zip(risk.modes, TABLE_8.values(), strict=True):
        assert mode.lafitte_by_level == pytest.approx(by_pool, rel=5e-6)  # the table prints six digits
        assert (mode.lafitte_linear, mode.lafitte) == pytest.approx(totals, rel=5e-6)


def test_one_chance_in_a_hundred_of_losing_a_million_is_ten_thousand():
    assert formulas.lafitte_risk(1, 0.01, 1e6, exponent=1) == pytest.approx(10_000)  # TR-05-3 prints 100,000
    assert formulas.lafitte_risk(1, 0.01, 1e6, exponent=1.5) == pytest.approx(1e7)
