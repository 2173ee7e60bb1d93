"""The handbook library as a form's choices."""

from functools import cache
from typing import NamedTuple

from apps.assets.builder.nodes import OWN_DEFAULT
from apps.assets.builder.templates import defaults, hierarchy_template
from apps.description.handbook import KFactor, handbook_parts

from . import words

SIX_STATES = ((22, 2), (18, 2.2), (18, 2.2), (17, 3), (15, 3))
SIX_STATES_SOURCE = "Kalantarnia (2013), figure 4-6"

_MACHINERY_DUTY = 0.1  # Kalantarnia (2013), section 5.4


class Pick(NamedTuple):
    label: str
    life_years: float
    shape: float
    duty: float
    source: str
    duty_source: str


@cache
def picks() -> dict[str, Pick]:
    """By part. The duty is the one that a new site gives it, or else that of machinery or of power equipment."""
    kinds = {kind.code: kind for kind in defaults().kinds}
    duties = {row.part: kinds[row.kind].duty for row in hierarchy_template().rows if row.part and row.kind}
    found = {}
    for part in handbook_parts():
        duty = duties.get(part.code, _MACHINERY_DUTY if part.category == "mechanical" else 1)
        label = f"{part.group}: {part.name} ({words.number(part.life_years)} years, shape {words.number(part.shape)})"
        why = f"Kalantarnia (2013): {defaults().duty_source}" if duty < 1 else f"{OWN_DEFAULT}: always in service"
        found[part.code] = Pick(label, part.life_years, part.shape, duty, part.source, why)
    return found


def k_choices(factor: KFactor) -> dict[str, str]:
    """By value, since only the value is stored."""
    choices: dict[str, str] = {}
    for option in factor.options:
        value = f"{option.value:g}"
        choices[value] = (
            f"{choices[value]}, or {option.text[0].lower()}{option.text[1:]}"
            if value in choices
            else f"× {value}: {option.text}"
        )
    return choices
