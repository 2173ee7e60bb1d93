"""The units, choices and words of a set-up's forms."""

import calendar
import dataclasses
from collections.abc import Iterator, Mapping
from typing import Any, get_args, get_type_hints

from apps.reservoirs.engine.inputs import Measure
from apps.reservoirs.engine.setup import STEP_MINUTES
from apps.reservoirs.engine.units import SYSTEMS, Units
from apps.web.forms import Options

Choices = Mapping[str, str]

_MONTHS = {str(number): calendar.month_name[number] for number in range(1, 13)}
_CHOICES: dict[str, Choices] = {
    "month": _MONTHS,
    "months": _MONTHS,
    "units": {"si": "SI", "us": "US"},
    "step_minutes": {str(minutes): str(minutes) for minutes in STEP_MINUTES},
    "mode": {
        "replay": "The record, replayed",
        "resample": "The record, resampled by year",
        "autoregressive": "A seasonal model of the record",
        "floods": "Weighted floods",
    },
}
_ENTRIES = {
    "disturbances": "ice, debris or lightning",
    "free_outlets": "an outlet",
    "gates": "a gate",
    "groups": "a group of gates",
    "levels": "a level",
    "repairs": "a plan",
    "shapes": "a flood shape",
    "work": "a part",
}
_FOLDED = ("disturbances", "free_outlets", "gates", "groups", "shapes")


def setup_options(
    cls: type, *, units: Units | None = None, refers: Mapping[str, Choices] | None = None
) -> dict[str, Options]:
    """`refers` gives the sites, nodes, dams, groups and records that a code may name."""
    options = {}
    for path, field, measure in _fields(cls, ""):
        label = field.metadata.get("label") or field.name.replace("_", " ").capitalize()
        options[path] = Options(
            label=f"{label} ({getattr(SYSTEMS[units], measure.quantity)})" if measure and units else "",
            choices=(refers or {}).get(field.metadata.get("refers", "")) or _CHOICES.get(field.name),
            entry=_ENTRIES.get(field.name, ""),
            folded=field.name in _FOLDED,
        )
    return options


def _fields(cls: type, prefix: str) -> Iterator[tuple[str, dataclasses.Field[Any], Measure | None]]:
    hints = get_type_hints(cls, include_extras=True)
    for field in dataclasses.fields(cls):
        parts = list(_parts(hints[field.name]))
        yield prefix + field.name, field, next((each for each in parts if isinstance(each, Measure)), None)
        for inner in (each for each in parts if isinstance(each, type) and dataclasses.is_dataclass(each)):
            yield from _fields(inner, f"{prefix}{field.name}.")


def _parts(hint: Any) -> Iterator[Any]:
    yield hint
    for argument in get_args(hint):
        yield from _parts(argument)
