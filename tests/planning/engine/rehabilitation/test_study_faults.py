"""Each fault is reported at its field."""

import copy

import pytest

from apps.errors import InputError
from apps.planning.engine.rehabilitation import load_study, run_study
from tests.planning.engine.rehabilitation.studies import FIRST_YEAR, component, corroding_bar, draft, refusal, variable

PART = "components, entry 1 (part), "
NORMALS = [variable(name, mean=1, sd=1) for name in "abc"]
LONG = "+".join(["a*t"] * 99)


def bar(**changes):
    return {"source": "limit-state", "limit_state": corroding_bar(**changes)}


def over(variables, **changes):
    return bar(**{"capacity": "a", "demand": "0", "formulas": [], "variables": variables} | changes)


def correlated(variables, *pairs):
    return over(variables, correlations=[{"first": a, "second": b, "coefficient": value} for a, b, value in pairs])


def branches(*chances, **changes):
    return {"tree": {"branches": [{"name": "Any", "probability": each} for each in chances], **changes}}


def elicited(*answers, **changes):
    opinions = [{"expert": number, "probabilities": each} for number, each in enumerate(answers, 1)]
    return {"source": "elicitation", "elicitation": {"ages_years": [10, 20], "first_round": opinions, **changes}}


FAULTS = [
    (branches(0.25, 0.78), "tree, branches", "add up to 1, not 1.03"),
    (
        branches(0.5, 0.5, by_age=[{"from_age_years": 9, "probabilities": [0.5, 0.4]}]),
        "tree, by_age, entry 1, probabilities",
        "not 0.9",
    ),
    (branches(0.5, 0.5, after_temporary=[1]), "tree, after_temporary", "needs 2 values"),
    ({"tree": {"branches": [{"name": "Patch", "probability": 1, "temporary": True}]}}, "tree, branches", "can follow"),
    (elicited([0.1, 0.2], [0.3, 0.2]), "elicitation, first_round, entry 2, probabilities, entry 2", "cannot fall"),
    (elicited([0.1, 0.2], [0.3]), "elicitation, first_round, entry 2, probabilities", "one for each age"),
    (elicited([0, 1], [0, 1], fit="weibull"), "elicitation, fit", "two rising medians"),
    (
        elicited([0, 1], [0, 1], second_round=[{"expert": 7, "probabilities": [0, 1]}]),
        "elicitation, second_round, entry 1, expert",
        "no part",
    ),
    (correlated(NORMALS, ("a", "b", 1.2)), "limit_state, correlations, entry 1, coefficient", "at most 1"),
    (
        correlated(NORMALS, ("a", "b", 0.9), ("b", "c", 0.9), ("a", "c", -0.9)),
        "limit_state, correlations",
        "a, b, c are impossible",
    ),
    # Two lognormals with V = 1 reach no lower than (1/2 - 1) / (2 - 1).
    (
        correlated([variable(each, "lognormal", mean=1, sd=1) for each in "ab"], ("a", "b", -0.8)),
        "limit_state, correlations, entry 1, coefficient",
        "between -0.5 and",
    ),
    (correlated(NORMALS, ("a", "z", 0.5)), "limit_state, correlations, entry 1, second", "unknown variable 'z'"),
    (
        correlated([NORMALS[0], NORMALS[1] | {"drawn": "yearly"}], ("a", "b", 0.5)),
        "limit_state, correlations, entry 1, second",
        "drawn yearly",
    ),
    (bar(capacity="strenght"), "limit_state, capacity", "unknown variable 'strenght'"),
    (bar(capacity="log(strength)"), "limit_state, capacity", "unknown function 'log'; choose from sqrt, exp, ln"),
    (
        bar(formulas=[{"name": "diameter", "expression": "diameter + 1"}]),
        "limit_state, formulas, entry 1, expression",
        "before it is defined",
    ),
    (bar(formulas=[{"name": "t", "expression": "1"}]), "limit_state, formulas, entry 1, name", "the name of the age"),
    (
        bar(accumulators=[{"name": "x", "start": "diameter", "yearly_increase": "1"}]),
        "limit_state, accumulators, entry 1, start",
        "changes from year",
    ),
    (bar(demand="9^9^9"), "limit_state, demand", "runs away"),
    (bar(capacity="strength^t^t"), "limit_state, capacity", "runs away to infinity at t = 4, strength = 39.8"),
    (
        bar(accumulators=[{"name": "x", "start": "9", "yearly_increase": "x^9"}]),
        "limit_state, accumulators, entry 1, yearly_increase",
        "runs away",
    ),
    (over(NORMALS, capacity="sqrt(a)"), "limit_state, capacity", "has no value at t = 1, a = -"),
    (over(NORMALS, demand=LONG, trials=5_000_000), "limit_state, trials", "too much work"),
    (over([variable("a", mean=1)]), "limit_state, variables, entry 1, sd", "is required"),
    (over([variable("a", "lognormal", mean=-1, sd=1)]), "limit_state, variables, entry 1, mean", "above 0"),
    (
        over([variable("a", mean=0, sd=1, truncate_below=50)]),
        "limit_state, variables, entry 1, truncate_below",
        "leave nothing",
    ),
    (
        over([variable("a", "triangular", low=0, mode=3, high=2)]),
        "limit_state, variables, entry 1, mode",
        "between 0 and 2",
    ),
    (
        over([variable("a", "empirical", values=[1, 2], weights=[0, 0])]),
        "limit_state, variables, entry 1, values",
        "two different",
    ),
    ({"source": "limit-state"}, "limit_state", "is required"),
    ({"source": "history", "history": {"lives": [{"age_years": 5}]}}, "history, lives", "two failures"),
    (
        {"operation": {"cycle_seconds": 1000, "cycles_per_year": 40_000}},
        "operation, cycles_per_year",
        "longer than a year",
    ),
    ({"installed_year": FIRST_YEAR + 1}, "installed_year", "to 2030"),
    ({"replacement": {"cost": 1, "year": 2040}}, "replacement, year", "runs from 2030 to 2039"),
    ({"spares": {"cost": 1}}, "spares", "change nothing"),
]


@pytest.mark.parametrize(("changes", "place", "cause"), FAULTS, ids=[f"{place}: {cause}" for _, place, cause in FAULTS])
def test_a_fault_in_a_component_names_its_field_and_leaves_the_draft_as_it_was(changes, place, cause):
    data = draft(component(**changes))
    before = copy.deepcopy(data)
    error = refusal(data)
    assert error.place == PART + place
    assert cause in error.cause
    assert data == before


@pytest.mark.parametrize(
    ("exceedances", "mode", "place"),
    [
        ([0.1, 0.2], {}, "levels, entry 2, exceedance"),
        ([0.2, 0.1], {"fragility": [0.1]}, "modes, entry 1, fragility"),
        ([0.2, 0.1], {"component": "other"}, "modes, entry 1, component"),
        ([0.2, 0.1], {"doubling_years": 9}, "modes, entry 1, installed_year"),
    ],
)
def test_a_fault_in_the_risk_names_its_field(exceedances, mode, place):
    levels = [{"level": at, "exceedance": chance} for at, chance in enumerate(exceedances)]
    risk = {"levels": levels, "modes": [{"name": "Gate", "fragility": [0.1, 0.2]} | mode]}
    assert refusal(draft(risk=risk)).place == f"risk, {place}"


def test_a_runaway_at_the_medians_is_refused_before_the_study_runs():
    with pytest.raises(InputError, match="runs away"):
        load_study(draft(component(**bar(capacity="strength^t^t"))))


def test_expressions_that_are_too_much_work_at_any_number_of_trials_are_refused():
    formulas = [{"name": f"f{index}", "expression": LONG} for index in range(60)]
    error = refusal(draft(component(**over(NORMALS, formulas=formulas, trials=100)), economics={"horizon_years": 50}))
    assert error.place == PART + "limit_state, formulas, entry 1, expression"


def test_a_site_curve_that_was_not_supplied_is_never_taken_as_no_hazard():
    with pytest.raises(InputError, match="source: the site gave no handbook curve for 'part'"):
        run_study(load_study(draft()))


def test_a_later_format_is_refused():
    assert refusal(draft(format="gatewatch-study/2")).place == "format"
