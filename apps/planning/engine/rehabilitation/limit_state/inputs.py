"""A limit state as the engineer writes it: the part fails in the first year in which demand exceeds capacity."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated

from apps.description import schema
from apps.description.scalars import Between, Length, Line, Text
from apps.errors import InputError
from apps.reliability.engine.units import Floats

from ..fields import MAX_AGE_YEARS, Number, about, entry, require_one_each, require_rising
from .expressions import CONSTANTS, FUNCTIONS, MAX_CHARACTERS, parse
from .sampling import Correlation, Method, score_matrix
from .variables import Symbol, Variable

AGE = "t"


@dataclass(frozen=True)
class Parses:
    def check(self, value: str) -> None:
        parse(value)


Arithmetic = Annotated[str, Length(1, MAX_CHARACTERS), Parses()]


@dataclass(frozen=True, kw_only=True)
class Formula:
    name: Symbol
    expression: Arithmetic = field(
        metadata=about(
            "Value or expression", "May use t (the age in years), variables, accumulators, earlier formulas."
        )
    )
    unit: Line = ""
    source: Line = ""


@dataclass(frozen=True, kw_only=True)
class Accumulator:
    name: Symbol
    start: Arithmetic = field(default="0", metadata=about("Value when new"))
    yearly_increase: Arithmetic = field(
        metadata=about("Added each year", "Accumulators in it have their values from the start of the year.")
    )
    unit: Line = ""


@dataclass(frozen=True, kw_only=True)
class Lookup:
    """Called as name(x): straight lines between its points, and level beyond the ends."""

    name: Symbol
    x: Annotated[tuple[Number, ...], Length(2, 500)] = field(metadata=about("Arguments", "In rising order."))
    y: tuple[Number, ...] = field(metadata=about("Results", "One for each argument."))
    source: Line = ""

    def check(self) -> None:
        require_rising("x", self.x)
        require_one_each("y", self.y, len(self.x), "argument")


@dataclass(frozen=True, kw_only=True)
class LimitState:
    description: Text = ""
    capacity: Arithmetic = field(metadata=about("Capacity", "What the part can bear, without safety factors."))
    demand: Arithmetic = field(metadata=about("Demand", "The part fails in the first year this exceeds its capacity."))
    variables: Annotated[tuple[Variable, ...], Length(1, 30)]
    correlations: Annotated[tuple[Correlation, ...], Length(0, 60)] = ()
    formulas: Annotated[tuple[Formula, ...], Length(0, 60)] = field(
        default=(), metadata=about("Constants and formulas")
    )
    accumulators: Annotated[tuple[Accumulator, ...], Length(0, 10)] = ()
    lookups: Annotated[tuple[Lookup, ...], Length(0, 10)] = field(default=(), metadata=about("Lookup tables"))
    sampling: Method = "latin-hypercube"
    trials: Annotated[int, Between(100, 5_000_000)] = field(
        default=20_000, metadata=about("Trials", "The circular suggests 20,000 to 50,000.")
    )
    smooth: bool = field(
        default=False, metadata=about("Smooth the hazard", "Fits a polynomial to the logarithm of the reliability.")
    )
    snapshot_age_years: Annotated[int, Between(1, MAX_AGE_YEARS)] | None = field(
        default=None,
        metadata=about("Age for the reliability index", "The end of the study's first year if left empty."),
    )

    def check(self) -> None:
        self._check_definitions()
        self._check_references()
        self.scores  # noqa: B018 (solving for them is the check)

    @cached_property
    def scores(self) -> Floats:
        """The correlations of the variables' normal scores."""
        return score_matrix(self.variables, self.correlations)

    def following(self, names: set[str]) -> set[str]:
        """These names, and the formulas whose values follow from any of them."""
        found = set(names)
        for formula in self.formulas:
            if found.intersection(parse(formula.expression).names):
                found.add(formula.name)
        return found

    @cached_property
    def changing(self) -> set[str]:
        """The names whose values change from year to year."""
        yearly = (variable.name for variable in self.variables if variable.drawn == "yearly")
        return self.following({AGE, *yearly, *(each.name for each in self.accumulators)})

    def expressions(self) -> Iterator[tuple[str, str]]:
        """(place, text) of every expression."""
        for index, formula in enumerate(self.formulas):
            yield entry("formulas", index, "expression"), formula.expression
        for index, accumulator in enumerate(self.accumulators):
            yield entry("accumulators", index, "start"), accumulator.start
            yield entry("accumulators", index, "yearly_increase"), accumulator.yearly_increase
        yield from [("capacity", self.capacity), ("demand", self.demand)]

    def _check_definitions(self) -> None:
        taken = {AGE: "the age", "π": "a constant", **dict.fromkeys(CONSTANTS, "a constant")}
        for kind in ("variables", "formulas", "accumulators", "lookups"):
            for index, each in enumerate(getattr(self, kind)):
                owner = "a function" if each.name.lower() in FUNCTIONS else taken.get(each.name)
                if owner:
                    raise InputError(entry(kind, index, "name"), f"'{each.name}' is already the name of {owner}")
                taken[each.name] = f"one of the {kind}"

    def _check_references(self) -> None:
        formulas = [formula.name for formula in self.formulas]
        known = [AGE, *(each.name for each in self.variables), *(each.name for each in self.accumulators), *formulas]
        tables = [lookup.name for lookup in self.lookups]
        for position, (place, text) in enumerate(self.expressions()):
            expression = parse(text)
            for name in expression.tables:
                if name not in tables:
                    choices = ", ".join([*FUNCTIONS, *tables])
                    raise InputError(place, f"unknown function '{name[:40]}'; choose from {choices}")
            for name in expression.names:
                if name not in known:
                    raise InputError(place, schema.unknown("variable", name, known))
                if name in formulas[position:]:
                    raise InputError(place, f"uses '{name}' before it is defined; a formula may use those above it")
                if place.endswith("start") and name in self.changing:
                    raise InputError(place, f"cannot use '{name}', which changes from year to year")
