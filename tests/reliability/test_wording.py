import numpy as np
import pytest

from apps.reliability import wording


@pytest.mark.parametrize(
    ("unavailability", "words"),
    [
        (0.008, "99.2% available, fails about 1 demand in 125"),
        (0.1, "90% available, fails about 1 demand in 10"),
        (0.000123, "99.987% available, fails about 1 demand in 8,130"),
        (2e-7, "99.99998% available, fails about 1 demand in 5 million"),
        (1e-12, ">99.99999% available, fails fewer than 1 demand in a billion"),
        (0.51, "49% available, fails about 51 demands in 100"),
        (0.999, "0.1% available, fails almost every demand"),
        (1, "0% available, fails every demand"),
        (0, "100% available, no failure expected"),
    ],
)
def test_a_probability_is_given_both_ways(unavailability, words):
    assert wording.both_ways(unavailability) == words


def test_an_availability_is_never_rounded_up():
    for unavailability in 10 ** np.random.default_rng(1).uniform(-7, 0, 500):
        shown = 1 - float(wording.availability(unavailability).rstrip("%")) / 100
        assert unavailability * (1 - 1e-8) <= shown <= unavailability * 1.1


@pytest.mark.parametrize(
    ("value", "words"),
    [(0.014716, "0.0147"), (697.58, "698"), (3843.5, "3,840"), (3.682e-7, "3.68 × 10⁻⁷"), (0, "0"), (None, "–")],
)
def test_a_number_of_any_size_has_three_digits(value, words):
    assert wording.number(value) == words


@pytest.mark.parametrize(
    ("years", "words"),
    [
        (5, "every 5 years"),
        (0.0833, "every month"),
        (1.5, "every 18 months"),
        (14 / 365.25, "every 2 weeks"),
        (2.3, "every 2.3 years"),
        (10 / 365.25, "every 10 days"),
        (1 / 365.25, "every day"),
    ],
)
def test_an_interval_takes_the_unit_that_fits(years, words):
    assert wording.interval(years) == words


@pytest.mark.parametrize(
    ("unavailability", "limit", "warnings", "status"),
    [
        (0.005, 0.99, {}, "meets"),
        (0.02, 0.99, {}, "misses"),
        (0.005, 0.99, {"red_flags": 1}, "qualified"),
        (0.005, 0.99, {"incomplete": True}, "qualified"),
        (0.005, 0.99, {"failed_tests": 2}, "qualified"),
        (0.005, None, {}, "no-limit"),
    ],
)
def test_a_site_with_an_open_warning_never_simply_meets_its_limit(unavailability, limit, warnings, status):
    verdict = wording.verdict(unavailability, limit, **{"red_flags": 0, "incomplete": False} | warnings)
    assert verdict.status == status
    assert verdict.sentence.startswith("Meets") == (status == "meets")
