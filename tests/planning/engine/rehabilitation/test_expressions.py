import contextlib
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.errors import InputError
from apps.planning.engine.rehabilitation.limit_state.expressions import parse


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + x * 3", 7),
        ("10 - x - 3", 5),
        ("12 / x / 3", 2),
        ("-x^2", -4),
        ("x^3^2", 512),
        ("x ** -1 * 6", 3),
        ("3 × x − 1", 5),
        ("1.5e1 + .5 + 2.", 17.5),
        ("MAX(1, x, -3) + min(x, 0)", 2),
        ("if(x >= 1 + 1, 10, ln(-x))", 10),
        ("(1 < x) * (x < 3)", 1),
        ("sqrt(8 * x) + log10(100) + ln(exp(x)) + abs(-x)", 10),
        ("cos(π) + Δσ\n+ floor(x / 3)", 4),
    ],
)
def test_arithmetic_follows_the_usual_rules(text, value):
    assert parse(text).evaluate({"x": 2.0, "Δσ": 5.0}) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "found the end"),
        ("2 x", "operator such as + or * at character 3"),
        ("(1 + 2", "expected ')'"),
        ("1,5 * x", "character 2"),
        ("x.real", "character 2"),
        ("x[0]", "character 2"),
        ("open('file')", "character 6"),
        ("x = 3", "character 3"),
        ("sqrt(1, 2)", "sqrt takes 1 value, not 2"),
        ("pow(x, 2)", "unknown function 'pow'"),
        ("1 < x < 3", "do not chain"),
        ("9^9^9^9", "runs away"),
        ("1e999", "runs away"),
        ("x + sqrt(-1)", "has no value"),
        ("(" * 500 + "x" + ")" * 500, "nested more than 40"),
        ("-" * 1500 + "x", "nested more than 40"),
        ("x^" * 900 + "x", "nested more than 40"),
        ("x+" * 900 + "x", "the most is 400"),
        ("1" * 2001, "the most is 2,000"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_named_with_its_position(text, cause):
    with pytest.raises(InputError) as caught:
        parse(text)
    assert cause in caught.value.cause


def test_a_comparison_does_not_hide_an_undefined_value():
    assert math.isnan(parse("if(sqrt(x) > 1, 1, 0)").evaluate({"x": -1.0}))


def combined(parts):
    """Pairs of text and its value at x = 1.5, worked out here."""
    return st.one_of(
        st.tuples(parts, parts).map(lambda p: (f"({p[0][0]} - {p[1][0]})", p[0][1] - p[1][1])),
        st.tuples(parts, parts, parts).map(
            lambda p: (f"({p[0][0]} + {p[1][0]} * {p[2][0]})", p[0][1] + p[1][1] * p[2][1])
        ),
        st.tuples(parts, parts).map(lambda p: (f"max({p[0][0]}, -{p[1][0]})", max(p[0][1], -p[1][1]))),
    )


@settings(derandomize=True, deadline=None)
@given(st.recursive(st.sampled_from([("x", 1.5), ("2", 2.0), ("0.25", 0.25)]), combined, max_leaves=15))
def test_any_nesting_has_the_value_of_its_parts(pair):
    assert parse(pair[0]).evaluate({"x": 1.5}) == pair[1]


def test_any_text_is_parsed_or_refused():
    random, pieces = np.random.default_rng(1), [*"x1.e+-*/^(),<= '_", "min(", "if(", "**", "²", "٣", "\x00"]
    parsed = 0
    for _ in range(5000):
        with contextlib.suppress(InputError):
            expression = parse("".join(random.choice(pieces, random.integers(1, 7))))
            if not expression.tables:
                parsed += np.ndim(expression.evaluate(dict.fromkeys(expression.names, 1.0))) == 0
    assert parsed > 100
