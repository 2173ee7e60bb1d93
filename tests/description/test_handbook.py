import math

import pytest

from apps.description.handbook import handbook_part, handbook_parts, k_factors
from apps.errors import InputError


def test_every_life_and_shape_reproduces_the_probability_printed_beside_it():
    # Kalantarnia (2013), appendix C prints the probability of failure by age 50 to three decimals.
    computed = {
        part.code: -math.expm1(-((50 * math.prod(part.k) / part.life_years) ** part.shape)) for part in handbook_parts()
    }
    assert len(computed) > 80
    assert computed == pytest.approx({part.code: part.printed_probability for part in handbook_parts()}, abs=5e-4)


def test_the_k_factors_hold_those_of_the_thesis_gear_example():
    # Section 5.4: a marine site (2), 140% of the rating (4), 40 °C (1.3).
    values = {option.code: option.value for factor in k_factors() for option in factor.options}
    assert [factor.code for factor in k_factors()] == ["k1", "k2", "k3"]
    assert (values["ship"], values["load-140"], values["temp-40"]) == (2, 4, 1.3)


def test_a_part_read_from_a_damaged_row_says_so_in_its_source():
    assert "inferred" in handbook_part("roller-bearing").source
    assert handbook_part("parallel-gears").source == "Kalantarnia (2013), appendix C: Parallel gears"


def test_a_misspelt_part_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'worm-gear'"):
        handbook_part("worm-gears")
