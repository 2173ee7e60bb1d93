"""Small studies as plain data, and the circular's worked cases."""

import json

import pytest

from apps.description import schema
from apps.errors import InputError
from apps.planning.engine.rehabilitation import HazardCurve, load_study, run_study
from apps.planning.engine.rehabilitation.limit_state.inputs import LimitState
from tests.support import ROOT

CASES_FILE = ROOT / "tests/data/rehabilitation/ec-1110-2-6062-cases.json"
CASES = {case["id"]: case for case in json.loads(CASES_FILE.read_bytes())}
FIRST_YEAR = 2030


def component(**changes):
    tree = {"branches": [{"name": "Breaks", "probability": 1, "repair_cost": 1000}]}
    return {"code": "part", "name": "Part", "installed_year": FIRST_YEAR, "source": "handbook", "tree": tree} | changes


def draft(*components, economics=None, **changes):
    economics = {"first_year": FIRST_YEAR, "horizon_years": 10, "discount_percent": 0, "check_runs": 300} | (
        economics or {}
    )
    return {"title": "Test", "economics": economics, "components": list(components) or [component()]} | changes


def run(data, hazard=(0.1,)):
    """The result, with `hazard` by age for every component that takes its curve from the site."""
    study = load_study(data)
    curve = HazardCurve(description="Given.", existing=tuple(hazard))
    return run_study(study, curves={each.code: curve for each in study.components})


def refusal(data):
    with pytest.raises(InputError) as caught:
        run(data)
    return caught.value


def variable(name, distribution="normal", drawn="once", **parameters):
    return {"name": name, "distribution": distribution, "drawn": drawn, **parameters}


def limit_state(capacity, demand, *variables, **changes):
    return schema.load(LimitState, {"capacity": capacity, "demand": demand, "variables": variables, **changes})


def corroding_bar(load_drawn="once", **changes):
    """The example of EC 1110-2-6062, 3-10, as plain data."""
    return {
        "capacity": "strength",
        "demand": "load / (pi * diameter^2 / 4)",
        "variables": [
            variable("strength", "lognormal", mean=40, sd=4),
            variable("load", drawn=load_drawn, mean=15, sd=3),
            variable("rate", mean=0.001, sd=0.0005, truncate_below=0, truncate_above=0.02),
        ],
        "formulas": [{"name": "diameter", "expression": "0.8 - 2 * rate * t"}],
    } | changes
