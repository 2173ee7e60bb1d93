"""Scenarios: the same components under another demand, with its own logic and weights."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal

from apps.description import schema
from apps.description.nodes import Needs
from apps.description.scalars import Between, Code, Length, Line, Name, Text, Weight
from apps.errors import InputError

Flow = Annotated[float, Between(0, 1e9, above=True)]
Month = Annotated[int, Between(1, 12)]


@dataclass(frozen=True, kw_only=True)
class Season:
    """The Gumbel distribution of one season's largest flood, in the scenario's flow unit."""

    name: Name
    location: Annotated[float, Between(0, 1e9)]
    scale: Flow
    months: tuple[Month, ...] = ()  # empty: the gates' state is averaged over the whole year


@dataclass(frozen=True, kw_only=True)
class Scenario:
    code: Code
    name: Name
    kind: Literal["load-rejection", "flood", "function"] = "function"
    note: Text = ""
    needs: Mapping[Code, Needs] = field(default_factory=dict)
    essential: Mapping[Code, bool] = field(default_factory=dict)
    weights: Mapping[Code, Weight] = field(default_factory=dict)
    lost: tuple[Code, ...] = ()  # nodes taken as out of action, such as the grid
    gate_group: Code | None = None  # the group whose children are the gates
    parked_on: Code | None = None  # load rejection with a shared crane: the only gate that counts
    capacities: Mapping[Code, Flow] = field(default_factory=dict)  # flood: discharge of each gate
    flow_unit: Line = "m³/s"
    seasons: Annotated[tuple[Season, ...], Length(0, 12)] = ()
    design_flow: Flow | None = None  # flood: the flow of its headline and fault tree; all the gates' when not given
    months: tuple[Month, ...] = ()  # when the demand can come, such as winter; empty: all year

    def check(self) -> None:
        if self.kind != "function" and not self.gate_group:
            raise InputError("gate_group", f"a {self.kind} scenario must name the group that holds the gates")
        if self.parked_on and self.kind != "load-rejection":
            raise InputError("parked_on", "applies to a load-rejection scenario only")
        for name in ("capacities", "seasons"):
            if bool(getattr(self, name)) != (self.kind == "flood"):
                raise InputError(name, "is required for a flood scenario, and applies to no other")
        if self.design_flow and self.kind != "flood":
            raise InputError("design_flow", "applies to a flood scenario only")
        if self.months and self.kind == "flood":
            raise InputError("months", "a flood scenario gives its months in each season")
        schema.require_unique("month", map(str, self.months))
        schema.require_unique("season", (season.name for season in self.seasons))
        schema.require_unique("month", (str(month) for season in self.seasons for month in season.months))
