"""An Open-PSA model, read into the engine's gates and a probability over time for each basic event."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from apps.description import schema
from apps.description.scalars import show
from apps.errors import InputError

from ..faulttree import Gate
from ..units import Floats
from .expressions import Expressions


@dataclass(frozen=True, kw_only=True)
class Model:
    """A private definition goes by its whole path. A member of a common-cause group is a gate over `[a]`, `[a b]`..."""

    name: str
    gates: Mapping[str, Gate]
    tops: tuple[str, ...]  # the gates that feed no other
    labels: Mapping[str, str]
    notes: tuple[str, ...]  # what a reader of the results should know about how the model was taken
    places: Mapping[str, str]  # the file and line of each gate and event that has a name of its own
    expressions: Expressions
    expression_of: Mapping[str, int]  # for each basic event that has a probability

    def top(self, name: str | None = None) -> str:
        """The gate of that name, or else the model's only top gate."""
        if name is None and len(self.tops) > 1:
            listed = ", ".join(self.tops[:12]) + (", ..." if len(self.tops) > 12 else "")
            raise InputError("top", f"the model has {len(self.tops)} top gates, so choose one: {listed}")
        if name is not None and not (name in self.gates and name in self.places):
            raise InputError("top", schema.unknown("gate", name, [gate for gate in self.gates if gate in self.places]))
        return self.tops[0] if name is None else name

    def probabilities(self, events: Sequence[str], hours: float | Floats) -> dict[str, Floats]:
        """Each event's probability at a time or times from 0 on. One that does not change stays a single number."""
        for name in events:
            if name not in self.expression_of:
                raise InputError(self.places[name], f"basic event {show(name)} has no probability")
        times = np.asarray(hours, dtype=np.float64)
        values = self.expressions.evaluate([self.expression_of[name] for name in events], times)
        for name, value in zip(events, values, strict=True):
            if not (value.min() >= 0 and value.max() <= 1):
                index = np.flatnonzero(~((value >= 0) & (value <= 1)))[0]
                raise not_a_probability(self.places[name], name, value.flat[index], f" at {times.flat[index]:g} h")
        return dict(zip(events, values, strict=True))


def not_a_probability(place: str, name: str, value: float, when: str = "") -> InputError:
    found = "undefined: an argument is out of range" if np.isnan(value) else f"{value:.15g}, not between 0 and 1"
    return InputError(place, f"the probability of {show(name)}{when} is {found}")
