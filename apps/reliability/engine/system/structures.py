"""The six states of a structure over time. Kalantarnia (2013), section 4.3.2.2."""

from dataclasses import dataclass, replace

import numpy as np

from apps.errors import InputError

from ..assessment import Assessor
from ..forecast import Forecaster
from ..stages import Stages
from ..units import Floats
from .charting import as_days, as_drawn, points_to_draw
from .checks import check_component
from .copies import copies_of
from .focus import Focus, Subject

STATE_NAMES = ("Excellent", "Good", "Satisfactory", "Fair", "Poor", "Failed")  # table 4-1
_MOST_POINTS = 1000


@dataclass(frozen=True, kw_only=True)
class StateCurve:
    state: int  # from 1
    name: str
    probabilities: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class StateProbabilities:
    subject: Subject
    repair_to: int
    days: tuple[float, ...]  # since 1970
    states: tuple[StateCurve, ...]


class _Watched(Stages):
    """Keeps all six probabilities of the first part, where a forecast keeps only the last."""

    def __init__(self, stages: Stages) -> None:
        vars(self).update(vars(stages))
        self.seen: list[Floats] = []

    def run(self, start: float, times: Floats) -> Floats:
        path = super().run(start, times)
        self.seen.append(path[0])
        return path


def state_probabilities(
    assessor: Assessor, component: str, *, years: float = 50, repair_to: int | None = None, new: bool = False
) -> StateProbabilities:
    """By the handbook model, under the planned tests. `repair_to` tries another state for repairs, past ones too."""
    handbook = check_component(assessor, component, "handbook").handbook
    if not handbook or not handbook.stages:
        raise InputError("node", f"{assessor.site.hierarchy.labels[component]} has no six-state model")
    if repair_to is not None:
        if repair_to not in range(1, 6):
            raise InputError("repair_to", f"must be a state from 1 to 5, not {repair_to}")
        handbook = replace(handbook, repair_to=repair_to)
    history = copies_of(assessor.history, component, [{"handbook": handbook}], new=new)
    forecaster = Forecaster(history, "handbook")
    forecaster.dormancy.stages = watched = _Watched(forecaster.dormancy.stages)
    times = forecaster.run(years).times
    path = np.concatenate(watched.seen or [watched.probabilities])
    drawn = points_to_draw(path[:, -1], _MOST_POINTS)
    subject = Focus(assessor, component, model="handbook", years=years).subject
    if history.models["handbook"].held[0]:
        subject = replace(subject, notes=("It is out of action until it is repaired, whatever these curves say.",))
    return StateProbabilities(
        subject=subject,
        repair_to=handbook.repair_to,
        days=as_days(times[drawn]),
        states=tuple(
            StateCurve(state=index + 1, name=name, probabilities=as_drawn(path[drawn, index]))
            for index, name in enumerate(STATE_NAMES)
        ),
    )
