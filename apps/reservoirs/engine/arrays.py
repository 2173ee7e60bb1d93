"""The arrays that the compiled loop reads and writes. Time is in hours, and storage in flow × hours."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from apps.reliability.engine.units import Floats, Mask

from .draws import Indices

Records = NDArray[Any]


def _layout(*, floats: str, integers: str = "", flags: str = "") -> np.dtype[Any]:
    kinds = ((floats, np.float64), (integers, np.int64), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# Anything that goes wrong. From `start` to `end` it takes a node of the logic out, or leaves a `gate` only a `share` of
# its flow. Once `found`, the crew ends it in `repair` hours. A failure to start waits for `countdown` more demands.
INCIDENT = _layout(floats="start end repair found share asked", integers="run node gate countdown cause")

# `column` is the gate's rating in `Plant.flows`; the flow over it when closed is the next. It opens above `reserve`.
GATE = _layout(
    floats="speed reserve command opening share called",
    integers="node column",
    flags="local able fresh searched refused",
)

# `arrival` is infinite while the crew is at home. While `blind`, the gates follow the last good reading.
STATE = _layout(
    floats="next_change arrival needed_until road_closed_until", integers="run logged", flags="crew blind open"
)
# `response` is per hour. No gate opens for a `trickle`, or the rule's ever smaller corrections would never let it shut.
# Above the storage `wet`, water leaves even with every gate shut.
SETTINGS = _layout(floats="step response turbines wet trickle alarm stay", integers="steps_per_day")

YEAR = _layout(floats="start end highest lowest peak_hour inflow river bypass spill", integers="dispatches")
DAY = _layout(floats="highest spill", flags="open crew")
STEP = _layout(floats="storage outflow", integers="able")
ENTRY = _layout(floats="hour", integers="what gate")


class Plant(NamedTuple):
    """A dam's hydraulics and rules. Every curve is a straight line between the rows of `storage`."""

    settings: Records  # one SETTINGS
    storage: Floats
    flows: Floats  # (rows, outlets): the ungated outlets together, then two columns for each gate group
    bypass: Floats  # 1 for each outlet that leads into the bypass
    spill_storage: Floats  # the rule curve at each step
    turbine_storage: Floats


class Tree(NamedTuple):
    """The site's logic, each node after its inputs. A node is down once `threshold` of its inputs are."""

    threshold: Indices
    first_parent: Indices  # node i feeds parents[first_parent[i] : first_parent[i + 1]]
    parents: Indices
    under: Mask  # (gates, nodes): what each gate relies on


class Scratch(NamedTuple):
    state: Records  # one STATE
    gates: Records
    down: Mask
    blamed: Mask
    failed_inputs: Indices
    stack: Indices
    unit_flows: Floats  # of each outlet at the present pool
    weights: Floats  # how many of each outlet are passing water


class Output(NamedTuple):
    """An array with no rows is not wanted. `steps` and `log` are for the last run."""

    years: Records
    demands: Indices  # (runs, gates)
    failures: Indices
    days: Records  # (runs, days)
    river: Floats  # (runs, steps)
    bypass: Floats
    steps: Records
    log: Records
