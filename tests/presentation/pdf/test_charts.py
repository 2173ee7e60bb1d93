import datetime as dt
import math
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.presentation.charts import Axis, Event, Rule, Scale, Series, Style, day_number
from apps.presentation.pdf.scales import span
from tests.presentation.pdf.samples import chart, pdf_of, text_of


def labels(axis, values, count=6):
    return [text for _, text in span(axis, values, 0).ticks(count)]


@pytest.mark.parametrize(
    ("axis", "values", "expected"),
    [
        (Axis(), [0, 100], ["0", "20", "40", "60", "80", "100"]),
        (Axis(), [0, 2e6], ["0", "500,000", "1 M", "1.5 M", "2 M"]),
        (Axis(scale="percent"), [0, 0.3], ["0%", "5%", "10%", "15%", "20%", "25%", "30%"]),
        (Axis(scale="log"), [1e-7, 1e-3], ["10⁻⁷", "10⁻⁶", "10⁻⁵", "0.0001", "0.001"]),
        (Axis(scale="availability"), [0.1, 2e-4, 0], ["99.99%", "99.9%", "99%", "90%"]),
        (Axis(scale="category", categories=["a", "b"]), [0, 1], ["a", "b"]),
        (
            Axis(scale="date"),
            [day_number(dt.date(year, 6, 1)) for year in (2003, 2021)],
            ["2005", "2010", "2015", "2020"],
        ),
    ],
)
def test_ticks_are_round_numbers_in_the_words_of_their_scale(axis, values, expected):
    assert labels(axis, values) == expected


def test_up_is_better_on_an_availability_axis():
    axis = span(Axis(scale="availability"), [0.1, 2e-4], 0)
    assert [axis.share(each) for each in (0.1, 0.01, 1e-4)] == pytest.approx([0, 1 / 3, 1])  # three equal decades


VALUES = st.lists(st.sampled_from([0, 1, -3, 1e-12, 0.5, 20_000, 1e9, math.nan, math.inf]), max_size=4)


@settings(derandomize=True, max_examples=120, deadline=None)
@given(
    st.sampled_from(get_args(Scale)), st.sampled_from(get_args(Scale)), st.sampled_from(get_args(Style)), VALUES, VALUES
)
def test_any_values_make_a_chart(across, up, style, xs, ys):
    series = Series("Name", xs, ys, style, low=ys[:2], high=ys[1:])
    more = {"rules": [Rule("Level", y=y) for y in ys[:1]], "events": [Event(x, "Mark") for x in xs[:1]]}
    drawn = chart(Axis(scale=across, categories=["a"]), Axis(scale=up), series, forecast_from=1, **more)
    assert "What it shows." in text_of(pdf_of(drawn))
