"""The engine against a separate, plain reading of the method, on seeded random sites."""

import pytest

from tests.reliability.engine.bruteforce import Spillway
from tests.reliability.engine.sites import assessed, random_site

YEARS = 6.5


def tolerance(data):
    """Both sides step through six states, and a common cause follows its soundest member, which kinks the curve."""
    staged = any("stages" in node.get("handbook", {}) for node in data["nodes"])
    return {"rel": 2e-3 if "common_causes" in data else 1e-4, "abs": 1e-11 if staged else 1e-18}


@pytest.mark.parametrize("seed", range(120))
def test_every_node_matches_by_both_models(seed):
    data, as_of = random_site(seed)
    results = assessed(data, as_of, YEARS).nodes
    for model, prefix in [("condition", ""), ("handbook", "handbook_")]:
        plain = Spillway(data, as_of, model)
        if model == "condition":
            check_condition(plain, results)
        for code, expected in plain.forecast(YEARS).items():
            computed = [getattr(results[code], prefix + name) for name in ("unavailability", "mean_unavailability")]
            assert computed == pytest.approx(expected, **tolerance(data)), (model, code)


def close_to(pair):
    return pytest.approx(pair, rel=1e-9, abs=0) if pair else (None, None)


def check_condition(plain, results):
    for code, result in results.items():
        assert (result.ci_mean, result.ci_sd) == close_to(plain.ci(code)), code
        below = [plain.parts[each] for each in plain.under([code]) if each in plain.parts]
        assert result.red_flags == sum(part.readings[each][0] < 40 for part in below for each in part.runs), code
        reached = [plain.parts[each] for each in plain.under([code], "depends_on") if each in plain.parts]
        assert result.incomplete == any(not part.runs and not part.book for part in reached), code
        assert result.handbook_incomplete == any(not part.book for part in reached), code
    for code, part in plain.parts.items():
        expected = (part.failure_probability, part.alpha) if part.runs else None
        assert (results[code].failure_probability, results[code].weibull_scale_years) == close_to(expected), code
