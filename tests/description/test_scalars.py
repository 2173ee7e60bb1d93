import datetime as dt

import pytest

from apps.description.scalars import to_date, to_number, to_text, to_time, to_truth, to_whole_number
from apps.errors import InputError


@pytest.mark.parametrize(
    ("read", "typed", "value"),
    [
        (to_number, " 1,5 ", 1.5),
        (to_number, "0,125", 0.125),
        (to_number, "−2E-3", -0.002),
        (to_number, "5.", 5),
        (to_whole_number, "3.0", 3),
        (to_truth, "No", False),
        (to_date, "2024/2/29", dt.date(2024, 2, 29)),
        (to_date, "2024-02-29 00:00:00", dt.date(2024, 2, 29)),
        (to_time, "9:05", dt.time(9, 5)),
    ],
)
def test_a_value_is_read_as_people_type_it(read, typed, value):
    assert read(typed) == value


@pytest.mark.parametrize(
    ("read", "typed", "cause"),
    [
        *((to_number, each, "finite number") for each in ["nan", ".inf", "1e999", "1_0", "", True, float("nan")]),
        (to_number, "1,500", "ambiguous: write 1500 or 1.500"),
        pytest.param(to_number, "1" * 500_000 + "x", "finite number", id="no backtracking over many digits"),
        (to_whole_number, "2.5", "whole number"),
        (to_truth, "2", "true or false"),
        (to_date, "01/02/2024", "YYYY-MM-DD"),
        (to_date, "2023-02-29", "not a day of the calendar"),
        (to_date, "0224-01-01", "between 1700 and 3000"),
        (to_time, "24:00", "HH:MM"),
        pytest.param(to_text, "a\x00", "cannot be stored", id="NUL"),
    ],
)
def test_a_value_with_no_single_reading_is_refused(read, typed, cause):
    with pytest.raises(InputError, match=cause):
        read(typed)
