"""What must hold for every site, and where it is known not to."""

import copy
import itertools
import math
import random

import numpy as np
import pytest

from apps.description.tables import builtin_tables
from tests.reliability.engine.bruteforce import Spillway, fresh_pf
from tests.reliability.engine.sites import RANGES, assessed, one_part, random_site, rated, site

ROUNDING = 1 - 1e-9


def headline(data, as_of):
    return assessed(data, as_of).root.mean_unavailability


def means(data, as_of):
    nodes = assessed(data, as_of).nodes.values()
    return np.array([(each.mean_unavailability, each.handbook_mean_unavailability) for each in nodes])


@pytest.mark.parametrize("seed", range(40))
def test_the_worse_of_two_ratings_never_gives_the_better_headline(seed):
    data, as_of = random_site(seed, policies=False)
    data["inspections"] = [each for each in data["inspections"] if each["date"] != as_of]
    rng = random.Random(seed)
    code = rng.choice([node["code"] for node in data["nodes"] if "table" in node])
    indicator = rng.choice(list(RANGES))
    results = []
    for state, ci in RANGES[indicator].items():
        inspections = [*data["inspections"], rated(as_of, **{code: {indicator: state}})]
        results.append((fresh_pf(ci), means(data | {"inspections": inspections}, as_of)[:, 0]))
    for (pf, better), (worse_pf, worse) in itertools.permutations(results, 2):
        assert pf >= worse_pf or (worse >= better * ROUNDING).all()


@pytest.mark.parametrize("design_life_years", [10, 50])
def test_that_holds_for_every_indicator_of_the_built_in_tables(design_life_years):
    choices = [(t.code, i.code, s) for t in builtin_tables() for i in t.indicators for s in i.states]
    nodes = [{"code": f"n{n}", "table": table, "shape": 3} for n, (table, _, _) in enumerate(choices)]
    ratings = {f"n{n}": {indicator: state.code} for n, (_, indicator, state) in enumerate(choices)}
    keys = {"inspection_interval_years": 1, "assumptions": {"design_life_years": design_life_years}}
    results = assessed(site(nodes, inspections=[rated("2020-01-01", **ratings)], **keys), "2020-01-01").nodes
    for _, group in itertools.groupby(enumerate(choices), key=lambda each: each[1][:2]):
        ranked = sorted((fresh_pf(state.ci), results[f"n{n}"].mean_unavailability) for n, (_, _, state) in group)
        assert [mean for _, mean in ranked] == sorted(mean for _, mean in ranked)


def test_without_the_floor_from_better_states_a_worse_rating_would_give_the_better_headline():
    # CI 40-84 has the lower pf when fresh, but has further to drift and the larger sd, so it overtakes CI 40-69.
    def rated_as(state):
        keys = {
            "inspection_interval_years": 1,
            "inspections": [rated("2020-01-01", part={"wear": state})],
            "tests_performed": [{"date": "2020-01-01", "test": "lift"}],
        }
        return one_part(every=1, table="machine", shape=3, design_life_years=15, site_keys=keys)

    better, worse = rated_as("light"), rated_as("dry")
    assert fresh_pf(RANGES["wear"]["light"]) < fresh_pf(RANGES["wear"]["dry"])
    plain = [Spillway(each, "2020-01-01", "condition", rivals=False).forecast(5)["top"][1] for each in (better, worse)]
    assert plain[1] < 0.9 * plain[0]
    assert headline(worse, "2020-01-01") >= headline(better, "2020-01-01") == pytest.approx(plain[0], rel=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_a_more_efficient_test_never_worsens_a_result(seed):
    data, as_of = random_site(seed, policies=False)
    # Efficiencies also decide which test counts as a retest of a failed one.
    data["tests_performed"] = [each for each in data["tests_performed"] if each.get("passed", True)]
    better, rng = copy.deepcopy(data), random.Random(seed)
    for node in better["nodes"]:
        for test, eta in node.get("detects", {}).items():
            node["detects"][test] = rng.choice([eta, rng.uniform(eta, 1), 1])
    assert (means(better, as_of) * ROUNDING <= means(data, as_of)).all()


def shuffled(value, rng):
    if isinstance(value, dict):
        return {key: shuffled(item, rng) for key, item in rng.sample(list(value.items()), len(value))}
    return value


@pytest.mark.parametrize("seed", range(30))
def test_the_order_of_entry_does_not_matter(seed):
    data, as_of = random_site(seed)
    rng = random.Random(seed)
    # Crowd the records into a few days without times, so that they clash.
    for key in ("inspections", "tests_performed", "repairs"):
        data[key] = [each | {"date": each["date"][:4] + "-01-01"} for each in data[key]]
        data[key] = [{name: item for name, item in each.items() if name != "time"} for each in data[key]]
    other = data | {
        key: [shuffled(each, rng) for each in reversed(data[key])]
        for key in ("inspections", "tests_performed", "repairs", "nodes")
    }
    first, second = assessed(data, as_of).nodes, assessed(other, as_of).nodes
    for code, result in first.items():
        assert list(vars(second[code]).values()) == [
            pytest.approx(each, rel=1e-9, abs=0) if isinstance(each, float) else each for each in vars(result).values()
        ]


@pytest.mark.parametrize("gates", [10, 12, 20, 60])
def test_among_any_number_of_common_cause_members_in_series_a_worse_rating_never_looks_better(gates):
    codes = [f"hoist-{number}" for number in range(gates)]

    def with_first(state):
        ratings = {code: {"wear": "dry"} for code in codes} | {codes[0]: {"wear": state}}
        keys = {
            "common_causes": [{"code": "like", "name": "Like hoists", "members": codes, "beta": 0.1}],
            "inspections": [rated("2020-01-01", **ratings)],
        }
        return headline(site([{"code": code, "table": "machine"} for code in codes], **keys), "2020-01-01")

    assert with_first("light") >= with_first("none")


def test_a_probability_of_1e_12_keeps_its_digits_through_tests_and_redundancy():
    part = {"handbook": {"life_years": 1e9, "duty": 1e-3}, "detects": {"lift": 0.5}}  # 1e-12 a year
    nodes = [{"code": "pair", "needs": "any"}, *(part | {"code": code, "parent": "pair"} for code in "ab")]
    results = assessed(
        site(nodes, tests=[{"code": "lift", "name": "Lift", "interval_years": 1}]), "2000-01-01", 2
    ).nodes
    # In units of 1e-12, U rises from 0 to 1, is halved, and rises to 1.5.
    assert results["a"].mean_unavailability == pytest.approx(0.75e-12, rel=1e-9, abs=0)
    assert results["top"].mean_unavailability == pytest.approx((1 + 1.5**3 - 0.5**3) / 6 * 1e-24, rel=1e-9, abs=0)


@pytest.mark.parametrize("shape", [1, 3, 6])
@pytest.mark.parametrize("reading", ["chance", "coverage"])
def test_survival_is_conditional_at_an_age_where_it_would_underflow(shape, reading):
    # H(age) is about 1000 or far more, so exp(-H) is 0 as a float. Only the hazard since the last test may count.
    life = 300 / 1000 ** (1 / shape)
    keys = {"commissioned": "1700-01-01", "tests_performed": [{"date": "2000-01-01", "test": "lift"}]}
    data = one_part(every=1, shape=shape, handbook={"life_years": life}, test_reading=reading, site_keys=keys)
    age = 109_572 / 365.25
    expected = -math.expm1((age / life) ** shape - ((age + 10 / 365.25) / life) ** shape)
    assessment = assessed(data, "2000-01-11", 20)
    assert assessment.root.unavailability == pytest.approx(expected, rel=1e-8)
    curve = assessment.forecasts["handbook"].unavailability
    assert curve.min() == 0
    assert 0.9 < curve.max() <= 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", [0.1, 20])
@pytest.mark.parametrize("life", [0.002, 1e9])
def test_the_extremes_that_a_file_may_give_stay_between_0_and_1(shape, life):
    nodes = [
        {"code": "plain", "handbook": {"life_years": life, "k": [1000] * 6}},
        {"code": "covered", "handbook": {"life_years": life}, "test_reading": "coverage", "repair_hours": 87_660},
        {"code": "staged", "handbook": {"stages": [[life, shape]] * 5}},
        {"code": "rated", "table": "machine", "design_life_years": life},
    ]
    keys = {
        "commissioned": "1900-01-01",
        "tests": [{"code": "lift", "name": "Lift", "interval_years": 1}],
        "inspections": [rated("2020-01-01", rated={"wear": "heavy", "running": "smooth"})],
        "assumptions": {"scale_basis": "age", "failure_ci_sd": 1, "k_factors": "life"},
    }
    data = site([node | {"shape": shape, "detects": {"lift": 0.5}} for node in nodes], **keys)
    for outlook in assessed(data, "2020-06-01").forecasts.values():
        assert ((outlook.unavailability >= 0) & (outlook.unavailability <= 1)).all()
