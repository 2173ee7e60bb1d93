"""How pages, the PDF and the command line put results into words. Needs no Django."""

import math
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Decimal
from typing import Literal

CALIBRATION_NOTE = (
    "Condition-model figures compare sites and dates. They are not calibrated against observed failures, "
    "so do not read them as measured failure rates."
)

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def availability(unavailability: float) -> str:
    """A percentage with two digits of what is missing from 100%. It is rounded down, so it never flatters."""
    if unavailability <= 0:
        return "100%"
    if unavailability < 1e-7:
        return ">99.99999%"
    places = max(1, -math.floor(math.log10(unavailability * 100)) + 1)
    percent = 100 - Decimal(f"{unavailability:.9g}") * 100
    text = f"{percent.quantize(Decimal(10) ** -places, ROUND_FLOOR):f}"
    return f"{text.rstrip('0').rstrip('.')}%"


def odds(unavailability: float) -> str:
    """The same probability as a count of demands: "fails about 1 demand in 125"."""
    if unavailability <= 0:
        return "no failure expected"
    if unavailability >= 1:
        return "fails every demand"
    if unavailability > 0.995:
        return "fails almost every demand"
    if unavailability > 0.2:
        return f"fails about {unavailability * 100:.0f} demands in 100"
    if unavailability < 1e-9:
        return "fails fewer than 1 demand in a billion"
    count = float(f"{1 / unavailability:.3g}")
    return (
        f"fails about 1 demand in {count / 1e6:,g} million" if count >= 1e6 else f"fails about 1 demand in {count:,.0f}"
    )


def both_ways(unavailability: float) -> str:
    return f"{availability(unavailability)} available, {odds(unavailability)}"


def number(value: float | None, digits: int = 3) -> str:
    """A figure of any size to a few digits: 0.0147, 698 or 3.68 × 10⁻⁷."""
    if value is None:
        return "–"
    if math.isinf(value):
        return "∞"
    if value == 0 or 1e-3 <= abs(value) < 1e6:
        return f"{float(f'{value:.{digits}g}'):,.10g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa} × 10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def points(change: float) -> str:
    """The size of a change of probability, in percentage points."""
    return f"{number(abs(change) * 100, 2)} points" if abs(change) >= 1e-5 or change == 0 else "under 0.001 points"


def limit(availability_limit: float) -> str:
    return f"{availability_limit * 100:.10g}%"


def interval(years: float) -> str:
    """An interval in the largest unit that fits it whole: every 5 years, every month."""
    days = years * 365.25
    for unit, count in (("year", years), ("month", years * 12), ("week", days / 7 if years < 1 else 0)):
        if round(count) >= 1 and abs(count - round(count)) < 0.02:
            return f"every {unit}" if round(count) == 1 else f"every {round(count)} {unit}s"
    if years >= 1:
        return f"every {number(years)} years"
    return "every day" if days < 1.5 else f"every {days:.0f} days"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@dataclass(frozen=True)
class Verdict:
    status: Literal["misses", "qualified", "meets", "no-limit"]
    label: str  # for a badge
    sentence: str


def verdict(
    unavailability: float, availability_limit: float | None, *, red_flags: int, incomplete: bool, failed_tests: int = 0
) -> Verdict:
    """A headline against its limit. With an open warning it never reads as simply meeting it."""
    warnings = [plural(red_flags, "open red flag")] if red_flags else []
    warnings += [plural(failed_tests, "unresolved failed test")] if failed_tests else []
    warnings += ["an incomplete result"] if incomplete else []
    but = " and ".join(warnings)
    if availability_limit is None:
        return Verdict("no-limit", "No limit set", f"No availability limit is set{f'. It has {but}' if but else ''}.")
    its_limit = f"its limit of {limit(availability_limit)}"
    if unavailability > 1 - availability_limit:
        return Verdict("misses", "Below its limit", f"Below {its_limit}{f', with {but}' if but else ''}.")
    if but:
        return Verdict("qualified", "Needs attention", f"The figure is within {its_limit}, but the site has {but}.")
    return Verdict("meets", "Meets its limit", f"Meets {its_limit}.")
