"""The two systems of units, and the simulated year. Figures stay in the user's units throughout."""

from dataclasses import dataclass
from typing import Literal

Units = Literal["si", "us"]

DAYS = 365
HOURS = 24 * DAYS
METRES_PER_FOOT = 0.3048
CUBIC_METRES_PER_CUBIC_FOOT = METRES_PER_FOOT**3
CUBIC_FEET_PER_ACRE_FOOT = 43_560


@dataclass(frozen=True)
class System:
    pool: str
    flow: str
    storage: str
    flow_hours: float  # in one unit of storage; routing counts water in these, so that flow × hours is a volume
    metres: float  # in one unit of length


SYSTEMS: dict[Units, System] = {
    "si": System("m", "m³/s", "m³", 1 / 3600, 1),
    "us": System("ft", "cfs", "acre-ft", CUBIC_FEET_PER_ACRE_FOOT / 3600, METRES_PER_FOOT),
}


def flow_factor(given: Units, wanted: Units) -> float:
    return (SYSTEMS[given].metres / SYSTEMS[wanted].metres) ** 3


def figure(value: float) -> str:
    """A pool, flow or storage as a message quotes it."""
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.7g}"
