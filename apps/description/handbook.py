"""The library of handbook lives, shapes and K-factors that a component's handbook curve is picked from."""

from dataclasses import dataclass
from functools import cache
from typing import Annotated, Literal

from apps.description import documents, schema
from apps.description.scalars import Between, Code, Line, Name, Shape, Share, Text, Years
from apps.errors import InputError, within
from apps.resources import FIXTURES

Factor = Annotated[float, Between(0, 1000, above=True)]


@dataclass(frozen=True, kw_only=True)
class HandbookPart:
    """One row of the library. `k` and `printed_probability` repeat the source's worked example at age 50."""

    code: Code
    name: Name
    group: Name
    category: Literal["mechanical", "electrical"]
    life_years: Years  # the Weibull characteristic life, before any K-factor
    shape: Shape
    k: tuple[Factor, ...]
    printed_probability: Share
    inferred: Text = ""  # why the row is an inference and not read from the source

    @property
    def source(self) -> str:
        return f"Kalantarnia (2013), appendix C: {self.name}" + (" (inferred from a damaged row)" * bool(self.inferred))


@dataclass(frozen=True, kw_only=True)
class KOption:
    code: Code
    value: Factor
    text: Line


@dataclass(frozen=True, kw_only=True)
class KFactor:
    """One multiplier of the hazard, with the values that it can take."""

    code: Code
    name: Name
    source: Line
    options: tuple[KOption, ...]


@dataclass(frozen=True, kw_only=True)
class _Library:
    parts: tuple[HandbookPart, ...]
    k_factors: tuple[KFactor, ...]

    def check(self) -> None:
        schema.require_unique("part", (part.code for part in self.parts))


def handbook_parts() -> tuple[HandbookPart, ...]:
    """Every part of Kalantarnia (2013), appendix C, with the members of a group side by side."""
    return _library().parts


def handbook_part(code: str) -> HandbookPart:
    for part in handbook_parts():
        if part.code == code:
            return part
    raise InputError("", schema.unknown("handbook part", code, (part.code for part in handbook_parts())))


def k_factors() -> tuple[KFactor, ...]:
    """K1 (environment), K2 (stress) and K3 (temperature) of Kalantarnia (2013), table 2-7."""
    return _library().k_factors


@cache
def _library() -> _Library:
    path = FIXTURES / "handbook.yaml"
    with within(path.name):
        return schema.load(_Library, documents.parse(path.read_bytes()))
