"""What a set-up is made of: labelled inputs, tables and durations."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Literal

from apps.description.scalars import Between, Hours, Length, Line
from apps.errors import InputError

from .units import figure

MAX_ROWS = 5000
PLACEHOLDER = "Placeholder: replace with this dam's own"  # the source of a value that is only there to be replaced

Basis = Literal["measured", "published", "assumed"]


@dataclass(frozen=True)
class Measure(Between):
    """Bounds for a value whose unit follows the set-up's. `quantity` names that unit in `units.System`."""

    quantity: Literal["pool", "flow", "storage"] = "pool"


Pool = Annotated[float, Measure(-2000, 30_000)]
Width = Annotated[float, Measure(0, 1e6, above=True)]
Flow = Annotated[float, Measure(0, 1e9, quantity="flow")]
Storage = Annotated[float, Measure(0, 1e14, quantity="storage")]
Rate = Annotated[float, Between(0, 365)]
Month = Annotated[int, Between(1, 12)]


def about(label: str, help: str = "", *, refers: str = "") -> dict[str, str]:
    """A field's words for a form. `refers` says what a code names: a site, node, dam, group or record."""
    return {key: value for key, value in {"label": label, "help": help, "refers": refers}.items() if value}


@dataclass(frozen=True, kw_only=True)
class Labelled:
    basis: Basis = field(default="assumed", metadata={"label": "Basis of these values", "last": True})
    source: Line = field(default="", metadata={"label": "Their source", "last": True})


@dataclass(frozen=True, kw_only=True)
class Duration(Labelled):
    distribution: Literal["fixed", "exponential", "gamma", "lognormal"] = "exponential"
    mean_hours: Hours = field(metadata=about("Mean (hours)", "Before the shortest and longest are applied."))
    sd_hours: Hours = field(default=0, metadata=about("Standard deviation (hours)", "For gamma and lognormal."))
    shortest_hours: Hours = field(default=0, metadata=about("Shortest (hours)"))
    longest_hours: Hours | None = field(default=None, metadata=about("Longest (hours)"))

    def check(self) -> None:
        if self.distribution != "fixed" and self.mean_hours < 0.001:
            raise InputError("mean_hours", "must be at least 0.001; choose a fixed duration for none")
        if self.distribution in ("gamma", "lognormal") and not 0.001 <= self.sd_hours / self.mean_hours <= 10:
            raise InputError("sd_hours", f"a {self.distribution} duration needs one from 0.001 to 10 times its mean")
        if self.longest_hours is not None and self.longest_hours <= self.shortest_hours:
            raise InputError("longest_hours", f"must be above the shortest, {self.shortest_hours:g}")


@dataclass(frozen=True, kw_only=True)
class StoragePoint:
    pool: Pool
    storage: Storage


@dataclass(frozen=True, kw_only=True)
class StorageTable(Labelled):
    points: Annotated[tuple[StoragePoint, ...], Length(2, MAX_ROWS)]

    def check(self) -> None:
        require_rising("pool", [point.pool for point in self.points])
        require_rising("storage", [point.storage for point in self.points])


@dataclass(frozen=True, kw_only=True)
class RatingPoint:
    pool: Pool
    flow: Flow


@dataclass(frozen=True, kw_only=True)
class Weir:
    """Q = C·B·H^1.5, with H the depth over the crest."""

    crest: Pool = field(metadata=about("Crest or sill level"))
    width: Width
    coefficient: Annotated[float, Between(0, 10, above=True)] = field(
        metadata=about("Coefficient", "C in Q = C·B·H^1.5: about 1.7 in SI units, 3.1 in US units.")
    )


@dataclass(frozen=True, kw_only=True)
class Rating(Labelled):
    """An outlet's flow against the pool: a table or a weir."""

    points: Annotated[tuple[RatingPoint, ...], Length(0, MAX_ROWS)] = field(default=(), metadata=about("Table"))
    weir: Weir | None = field(default=None, metadata=about("Weir formula", "In place of a table."))

    def check(self) -> None:
        if bool(self.points) == bool(self.weir):
            raise InputError("", "give either a table or a weir")
        if len(self.points) == 1:
            raise InputError("points", "needs at least 2 entries")
        require_rising("pool", [point.pool for point in self.points])
        require_rising("flow", [point.flow for point in self.points], level=True)


@dataclass(frozen=True, kw_only=True)
class HydrographPoint:
    hours: Annotated[float, Between(-1e7, 1e7)]
    flow: Flow


def require_rising(name: str, values: Sequence[float], *, level: bool = False, places: Sequence[str] = ()) -> None:
    """Refuse the first row that does not rise. With `level`, a row may equal the one before."""
    for index in range(1, len(values)):
        before, value = values[index - 1], values[index]
        if value < before or (value == before and not level):
            change = f"falls from {figure(before)} to" if value < before else "stays at"
            raise InputError(
                places[index] if places else f"row {index + 1}",
                f"the table is not monotonic: {name} {change} {figure(value)}, "
                f"but must {'never fall' if level else 'rise from row to row'}",
            )
