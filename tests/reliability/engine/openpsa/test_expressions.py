"""Expressions and failure laws against closed forms and against SCRAM."""

import math
from decimal import Decimal

import numpy as np
import pytest

from apps.reliability.engine.openpsa import analyse
from tests.reliability.engine.openpsa.models import TIME, define, of_expression, probability, read, scram, tag


def curve(expression, hours, step):
    return analyse(read(of_expression(expression)), mission_time_hours=hours, time_step_hours=step).curve.probability


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (tag("exponential", 1e-3, TIME), 1 - math.exp(-1)),
        (tag("exponential", 1e-25, TIME), 1e-22),
        (tag("Weibull", 400, 2, 200, TIME), 1 - math.exp(-4)),
        (tag("Weibull", 400, 2, 2000, TIME), 0),
        (tag("GLM", 0.1, 1e-3, 2e-3, TIME), 1 / 3 - (1 / 3 - 0.1) * math.exp(-3)),
        (tag("GLM", 0.1, 0, 0, TIME), 0.1),
        (tag("periodic-test", 1e-3, 300, 50, TIME), 1 - math.exp(-0.05)),
        (tag("periodic-test", 1e-3, 300, 100, TIME), 1 - math.exp(-0.3)),  # the moment before a test
        (tag("periodic-test", 1e-3, 0.1, 0.3, TIME), -math.expm1(-1e-4)),  # the same, though 0.1 is not exact
        (tag("periodic-test", 1e-3, 300, 5000, TIME), 1 - math.exp(-1)),
        (tag("periodic-test", 1e-3, 1e9, 300, 50, TIME), 1 - math.exp(-0.05)),  # repairs that take no time
        (tag("periodic-test", 1e-3, 0, 300, 50, TIME), 1 - math.exp(-1)),  # repairs that never end
        (tag("sub", 1, tag("exp", tag("mul", tag("neg", 1e-3), TIME))), 1 - math.exp(-1)),
        (tag("ite", tag("gt", TIME, 2000), tag("exponential", 1, tag("sub", TIME, 2000)), 0.25), 0.25),
    ],
)
def test_a_law_has_its_closed_form_at_1000_hours(expression, expected):
    assert probability(of_expression(expression), 1000) == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize(
    "expression",
    [
        tag("Weibull", 900, 0.7, 100, TIME),
        tag("GLM", 0.3, 1e-3, 4e-3, TIME),
        tag("periodic-test", 1e-3, 240, 120, TIME),
        tag("periodic-test", 1e-3, 0.02, 240, 120, TIME),
        tag("periodic-test", 0.01, 0.01, 240, 0, TIME),
        tag("periodic-test", 1e-3, 5e-3, 0.02, 240, 120, 0.01, 30, '<bool value="true"/>', 0.9, 0.05, TIME),
        tag("periodic-test", 1e-3, 5e-3, 0.02, 240, 120, 0.01, 30, '<bool value="false"/>', 0.9, 0.05, TIME),
    ],
)
def test_a_law_has_the_curve_that_scram_gives(expression, tmp_path):
    report = scram(of_expression(expression), tmp_path, "--mission-time", "3005", "--time-step", "10")
    theirs = [float(point.get("Y")) for point in report.iter("point")]
    assert curve(expression, 3005, 10) == pytest.approx(theirs, rel=5e-6, abs=1e-15)


ARITHMETIC = [
    (tag("add", 0.1, 0.2, 0.3), 0.6),
    (tag("div", 6, 3, 4), 0.5),
    (tag("div", tag("mod", '<int value="17"/>', 5), "<pi/>"), 2 / math.pi),
    (tag("pow", 0.5, 3), 0.125),
    (tag("mean", tag("min", 0.1, 0.4), tag("max", 0.1, 0.4)), 0.25),
    (tag("abs", tag("log10", 0.5)), math.log10(2)),
    (tag("div", tag("floor", 1.7), tag("ceil", 3.2)), 0.25),
    *((tag(name, 0.6), getattr(math, name)(0.6)) for name in ["acos", "asin", "atan", "cos", "sin", "sinh", "sqrt"]),
    (tag("mul", tag("tan", 0.6), tag("tanh", 0.6), tag("log", tag("cosh", 1))), 0.684136808 * 0.537049567 * 0.43378083),
    (tag("and", tag("leq", 1, 1), tag("geq", 1, 1), tag("df", 1, 2), tag("not", tag("lt", 1, 1))), 1),
    (tag("or", tag("eq", 1, 2), tag("gt", 1, 1)), 0),
    (tag("switch", tag("case", 0, 0.1), tag("case", 1, 0.2), tag("case", 1, 0.3), 0.4), 0.2),
    (tag("uniform-deviate", 0.1, 0.3), 0.2),
    (tag("normal-deviate", 0.1, 0.01), 0.1),
    (tag("lognormal-deviate", 0.01, 3, 0.95), 0.01),
    (tag("lognormal-deviate", -5, 0.5), math.exp(-4.875)),
    (tag("gamma-deviate", 2, 0.01), 0.02),
    (tag("beta-deviate", 1, 9), 0.1),
    (tag("histogram", 0, tag("bin", 0.1, 3), tag("bin", 0.5, 1)), (0.05 * 3 + 0.3) / 4),
]


@pytest.mark.parametrize(("expression", "expected"), ARITHMETIC)
def test_an_operation_has_its_value(expression, expected):
    assert probability(of_expression(expression)) == pytest.approx(expected, rel=1e-8, abs=0)


def test_weibull_failure_at_great_age_rises_to_1_and_never_passes_it():
    values = np.array(curve(tag("Weibull", 10, 200, 0, TIME), 1e9, 1e7))
    assert values.tolist() == [0] + [1] * 100


def test_conditional_weibull_survival_at_great_age_neither_underflows_nor_passes_1():
    # Tested at an age of 100 scales, where survival is exp(-1e6): a ratio of survivals would be 0 / 0.
    hazard = tag("sub", tag("pow", tag("div", tag("add", 1e6, TIME), 1e4), 3), 1e6)
    expected = [1 - (1_000_000 - (Decimal(1_000_000 + hours) / 10_000) ** 3).exp() for hours in range(401)]
    values = curve(tag("exponential", 1, hazard), 400, 1)
    assert values == pytest.approx([float(value) for value in expected], rel=1e-9)
    assert max(values) == 1


def test_a_billion_tests_settle_where_a_hundred_do():
    law = of_expression(tag("periodic-test", 1e-3, 2, 1, 0, TIME))
    assert probability(law, 999_999_999.5) == pytest.approx(probability(law, 100.5), rel=1e-9)


def test_parameters_may_be_chained_further_than_the_recursion_limit_and_in_any_order():
    chain = [define("parameter", f"p{i}", tag("add", f'<parameter name="p{i + 1}"/>', 1e-4)) for i in range(1500)]
    text = of_expression('<parameter name="p0"/>', *chain, define("parameter", "p1500", tag("div", TIME, 87600)))
    assert probability(text) == pytest.approx(0.25, rel=1e-12)


def test_means_of_deviates_and_units_other_than_hours_are_noted():
    rate = define("parameter", "rate", tag("uniform-deviate", 0, 0.1), unit="years-1")
    units, deviates = analyse(read(of_expression('<parameter name="rate"/>', rate))).notes
    assert "'rate', which is in years-1 (model.xml, line 4)" in units
    assert "means" in deviates
