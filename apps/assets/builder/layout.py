"""The few answers from which a new site is built."""

from dataclasses import dataclass
from typing import Annotated, Literal

from apps.description.scalars import Between
from apps.errors import InputError

MAX_GATES = 100

GateType = Literal["vertical", "radial"]
Hoists = Literal["dedicated", "shared"]
GateCount = Annotated[int, Between(1, MAX_GATES)]


@dataclass(frozen=True, kw_only=True)
class Layout:
    gate_type: GateType = "vertical"
    gates: GateCount
    gates_needed: GateCount | None = None  # to pass the design flood; all of them when not given
    hoists: Hoists = "dedicated"
    operations: bool = False
    security: bool = False

    def check(self) -> None:
        if self.gates_needed and self.gates_needed > self.gates:
            raise InputError("gates_needed", f"is {self.gates_needed}, but the site has only {self.gates}")

    @property
    def choices(self) -> frozenset[str]:
        """The words that a template row's `when` can ask for."""
        branches = [name for name in ("operations", "security") if getattr(self, name)]
        return frozenset([self.gate_type, self.hoists, *branches])

    def expand(self, pattern: str) -> list[dict[str, str]]:
        """The values of its placeholders, for each node that a template's code stands for."""
        gates = [{"gate": f"gate-{n}", "hoist": f"gate-{n}", "number": str(n)} for n in range(1, self.gates + 1)]
        if "{hoist}" in pattern and self.hoists == "shared":
            return [{"hoist": "crane"}]
        return gates if "{" in pattern else [{}]

    def codes(self, pattern: str) -> list[str]:
        return [pattern.format_map(values) for values in self.expand(pattern)]
