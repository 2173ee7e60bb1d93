"""The headings under which people keep pools, storages, flows and times, and the units that those headings name."""

import re
from collections.abc import Mapping
from typing import Literal

from apps.description.scalars import show
from apps.errors import InputError
from apps.tabular import Column, name_key

from .units import CUBIC_FEET_PER_ACRE_FOOT, SYSTEMS, Units, flow_factor

Quantity = Literal["pool", "storage", "flow", "outflow", "hours"]


def _units(system: Units | None, factor: float, spellings: str) -> dict[str, tuple[Units | None, float]]:
    return dict.fromkeys(spellings.split(), (system, factor))


_FLOWS = {
    **_units("si", 1, "m3s cms cumecs m3sec m3s1 cubicmetrespersecond cubicmeterspersecond"),
    **_units("si", 1e-3, "ls"),
    **_units("us", 1, "cfs ft3s ft3sec cusecs cubicfeetpersecond"),
    **_units("us", 1e3, "kcfs 1000cfs"),
}
# Spellings as `name_key` leaves them, each with its system and its size in that system's unit.
_UNITS: Mapping[Quantity, dict[str, tuple[Units | None, float]]] = {
    "pool": _units("si", 1, "m metres meters") | _units("us", 1, "ft feet"),
    "storage": {
        **_units("si", 1, "m3 cubicmetres cubicmeters"),
        **_units("si", 1e3, "1000m3 103m3 dam3 ml thousandm3"),
        **_units("si", 1e6, "hm3 mm3 mcm 106m3 millionm3"),
        **_units("us", 1, "acft af acreft acrefeet"),
        **_units("us", 1e3, "kaf taf 1000acft 1000acreft"),
        **_units("us", 1 / CUBIC_FEET_PER_ACRE_FOOT, "ft3 cubicfeet"),
    },
    "flow": _FLOWS,
    "outflow": _FLOWS,
    "hours": {
        **_units(None, 1, "h hr hrs hour hours"),
        **_units(None, 1 / 60, "min minutes"),
        **_units(None, 1 / 3600, "s sec seconds"),
        **_units(None, 24, "d day days"),
    },
}
_NAMES: Mapping[Quantity, tuple[str, ...]] = {
    "pool": ("pool", "pool elevation", "pool level", "elevation", "elev", "stage", "water level", "level", "headwater"),
    "storage": ("storage", "stor", "volume", "capacity"),
    "flow": ("flow", "inflow", "discharge", "streamflow", "mean flow", "q", "value"),
    "outflow": ("outflow", "total outflow", "discharge", "release", "flow", "q"),
    "hours": ("hours", "hour", "elapsed time", "time", "hr", "t"),
}
_DATUM = re.compile(r"(navd|ngvd|cgvd)\d*|cgd|ahd|aod|a?m?sl")


def column(quantity: Quantity, *, also: tuple[str, ...] = (), may_be_blank: bool = False) -> Column:
    names = (*_NAMES[quantity], *also)
    aliases = tuple(f"{name} {unit}" for name in names for unit in ("", *_UNITS[quantity]))
    return Column(quantity, "number", aliases=aliases, required=True, may_be_blank=may_be_blank, any_unit=True)


def unit_in(quantity: Quantity, heading: str) -> str:
    """What follows the column's name in its heading."""
    key = name_key(heading)
    names = [name for name in map(name_key, _NAMES[quantity]) if key.startswith(name)]
    unit = key[max(map(len, names), default=len(key)) :]
    return _DATUM.sub("", unit) if quantity == "pool" else unit


def unit_of(quantity: Quantity, unit: str, heading: str) -> tuple[Units | None, float]:
    """The system that a unit belongs to, if any, and its size there."""
    if unit and unit not in _UNITS[quantity]:
        examples = {"pool": "m or ft", "storage": "m³, hm³ or acre-ft", "hours": "hours"}.get(quantity, "m³/s or cfs")
        raise InputError(f"column {show(heading)}", f"its unit is not known; give {examples}")
    return _UNITS[quantity].get(unit, (None, 1))


def factor(quantity: Quantity, heading: str, units: Units) -> float:
    """What turns a column's values into the chosen system's unit.

    Flows are converted. Pools and storages in the other system are refused: the levels typed beside them would be too.
    """
    system, size = unit_of(quantity, unit_in(quantity, heading), heading)
    if system is None or system == units:
        return size
    if quantity in ("flow", "outflow"):
        return size * flow_factor(system, units)
    wanted = getattr(SYSTEMS[units], quantity)
    raise InputError(
        f"column {show(heading)}", f"is in {system.upper()} units, but {units.upper()} units ({wanted}) were chosen"
    )
