"""A structure's fields and values in an engineer's words."""

import calendar
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from apps.description.nodes import Needs
from apps.description.site import Site as SiteDescription
from apps.errors import InputError

MONTHS = {str(number): calendar.month_abbr[number] for number in range(1, 13)}
READINGS = {"chance": "Chance", "coverage": "Coverage"}
READINGS_HELP = (
    "Chance: each test has the same chance to find a fault that the last one missed. "
    "Coverage: what it misses stays hidden until a fuller test."
)
UNITS_A_YEAR = {"years": 1, "months": 12, "weeks": 365.25 / 7, "days": 365.25}

_FIELDS = {
    "added": "date added",
    "alpha": "alpha factors",
    "beta": "beta factor",
    "depends_on": "dependencies",
    "detects": "efficiency of",
    "first_dates": "first date of",
    "handbook": "handbook",
    "installed": "date installed",
    "interval_years": "interval in years",
    "k": "K-factors",
    "life_years": "life in years",
    "needs": "logic",
    "parent": "group",
    "repair_to": "repair state",
    "replace_above": "replacement limit",
    "retired": "date retired",
    "start_failure": "failure to start",
    "test_hours": "duration of",
}
_PERCENTAGES = {"detects", "availability_limit", "start_failure", "replace_above", "duty", "skip", "inspector_accuracy"}
_PLACE = re.compile(r"(node|scenario|test type|common cause) '([^']+)'")


def number(figure: float) -> str:
    return f"{figure:,.6g}" if abs(figure) < 1e6 else f"{figure:,.0f}"


def percent(share: float) -> str:
    return f"{(Decimal(str(share)) * 100).normalize():f}%"


def count(total: int, noun: str) -> str:
    return f"{total:,} {noun}{'s' * (total != 1)}"


def some(names: Iterable[str], most: int = 4) -> str:
    listed = list(names)
    return ", ".join(listed if len(listed) <= most + 1 else [*listed[:most], f"and {len(listed) - most:,} more"])


def months(numbers: Sequence[int]) -> str:
    return ", ".join(MONTHS[str(each)] for each in numbers) or "all year"


def logic(needs: Needs, of: int) -> str:
    if of == 1:
        return "Needs its 1 part"
    return f"Needs all {of}" if needs == "all" else f"Needs {'any 1' if needs == 'any' else needs} of {of}"


def split_interval(years: float) -> tuple[float, str]:
    """An interval in the largest unit that fits it whole, or else in years."""
    for unit, each_year in UNITS_A_YEAR.items():
        whole = round(years * each_year)
        if whole and abs(years * each_year / whole - 1) < 1e-3 and (years < 1 or each_year <= 12):
            return whole, unit
    return years, "years"


def interval(years: float) -> str:
    total, unit = split_interval(years)
    return f"{number(total)} {unit[:-1] if total == 1 else unit}"


def field(path: Sequence[str]) -> str:
    words = " ".join(_FIELDS.get(step, step.replace("_", " ")) for step in path if step != "assumptions")
    return re.sub(r"\bci\b", "CI", words).removesuffix(" of")


def value(path: Sequence[str], data: Any) -> str:
    if data in (None, "", [], {}):
        return "none"
    if isinstance(data, bool):
        return "yes" if data else "no"
    if isinstance(data, int | float):
        return percent(data) if _PERCENTAGES.intersection(path) else number(data)
    if isinstance(data, list):
        return f"({some(value((), each) for each in data)})"
    if isinstance(data, dict):
        given = {key: each for key, each in data.items() if each not in (None, "", [])}
        return f"({some(f'{field([key])} {value([*path, key], each)}' for key, each in given.items())})"
    return data if len(data) <= 60 else f"{data[:60]}…"


def problem(site: SiteDescription, error: InputError) -> str:
    """An error about another part of the structure, with names in the place of codes."""
    names = {
        "node": site.hierarchy.labels,
        "scenario": {each.code: f"scenario {each.name}" for each in site.scenarios},
        "test type": {each.code: each.name for each in site.tests},
        "common cause": {each.code: each.name for each in site.common_causes},
    }
    steps = (
        names[match[1]].get(match[2], match[2]) if (match := _PLACE.fullmatch(step)) else step.replace("_", " ")
        for step in error.place.split(", ")
    )
    return f"this does not fit with {', '.join(steps)}: {error.cause}"
