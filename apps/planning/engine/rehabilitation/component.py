"""One component of a study: where its hazard comes from, what its failures cost and what could be done."""

from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

from apps.description.scalars import Code, Length, Name, Text
from apps.errors import InputError, within
from apps.planning.engine.common import Money

from .economics.inputs import AdvanceMaintenance, Economics, EventTree, Replacement, Spares
from .fields import MAX_AGE_YEARS, Factor, Year, about, entry
from .hazards.elicitation import Elicitation
from .hazards.history import FailureHistory
from .hazards.machinery import Machinery, Operation
from .limit_state.inputs import LimitState
from .limit_state.model import Model

Source = Literal["condition", "handbook", "machinery", "limit-state", "elicitation", "history"]

SOURCES: dict[Source, str] = {
    "condition": "Condition forecast",
    "handbook": "Handbook curve",
    "machinery": "Handbook rates of its parts",
    "limit-state": "Limit state",
    "elicitation": "Expert elicitation",
    "history": "Failure history",
}
SITE_SOURCES = ("condition", "handbook")
# The fields that each source reads. Those of the others are kept, so that trying another source loses nothing.
SOURCE_FIELDS: dict[Source, tuple[str, ...]] = {
    "condition": (),
    "handbook": ("k", "operation"),
    "machinery": ("machinery", "operation"),
    "limit-state": ("limit_state",),
    "elicitation": ("elicitation",),
    "history": ("history",),
}


@dataclass(frozen=True, kw_only=True)
class Component:
    code: Code
    name: Name
    node: Code | None = field(
        default=None, metadata=about("Component of the site", "The one with the same code if left empty.")
    )
    description: Text = field(default="", metadata=about("Description", "Its state, and what counts as its failure."))
    installed_year: Year = field(metadata=about("First full year in service"))

    source: Source = field(metadata=about("Source of the hazard"))
    k: Annotated[tuple[Factor, ...], Length(0, 6)] = field(
        default=(), metadata=about("K-factors", "For the handbook curve. The site's if left empty.")
    )
    operation: Operation | None = field(
        default=None, metadata=about("Operating cycles", "Gives the duty of a handbook curve or of handbook rates.")
    )
    machinery: Machinery | None = field(default=None, metadata=about("Handbook rates of its parts"))
    limit_state: LimitState | None = None
    elicitation: Elicitation | None = field(default=None, metadata=about("Expert elicitation"))
    history: FailureHistory | None = field(default=None, metadata=about("Failure history"))
    hazard_factor: Factor = field(
        default=1, metadata=about("Hazard factor of the existing part", "Above 1 if it is worse than its kind.")
    )
    hazard_factor_when_new: Factor = field(
        default=1, metadata=about("Hazard factor of a replacement", "Below 1 for a better design.")
    )

    tree: EventTree = field(metadata=about("Event tree", "What follows a failure."))
    maintenance_cost: Money = field(default=0, metadata=about("Maintenance in a year without a failure"))
    maintenance_cost_when_new: Money | None = field(
        default=None, metadata=about("Maintenance of a replacement", "Unchanged if left empty.")
    )
    gain_when_new: Money = field(
        default=0, metadata=about("Yearly gain from a replacement", "Such as better efficiency or capacity.")
    )
    advance_maintenance: AdvanceMaintenance | None = None
    spares: Spares | None = field(default=None, metadata=about("Spare parts"))
    replacement: Replacement | None = None

    def check(self) -> None:
        for name in () if self.source in SITE_SOURCES else SOURCE_FIELDS[self.source]:
            if getattr(self, name) is None:
                raise InputError(name, f"is required when the source of the hazard is '{self.source}'")
        if self._elicited_branches:
            self.tree.check_probabilities("elicitation, sets_branches", self._elicited_branches)
        helped = ((each.outage_days_with_spares, each.repair_cost_with_spares) for each in self.tree.branches)
        if self.spares and all(pair == (None, None) for pair in helped):
            raise InputError("spares", "change nothing: give a branch of the event tree its outage or cost with spares")

    def check_against(self, economics: Economics) -> None:
        first_year = economics.first_year
        if not 0 <= self.age_in(first_year) <= MAX_AGE_YEARS:
            raise InputError("installed_year", f"must be from {first_year - MAX_AGE_YEARS} to {first_year}")
        for index, part in enumerate(self.machinery.parts if self.machinery else ()):
            if (part.installed_year or 0) > first_year:
                place = entry("machinery, parts", index, "installed_year")
                raise InputError(place, f"must not be after the study's first year, {first_year}")
        for index, overhaul in enumerate(self.advance_maintenance.overhauls if self.advance_maintenance else ()):
            economics.require_within(entry("advance_maintenance, overhauls", index, "year"), overhaul.year)
        if self.replacement:
            economics.require_within("replacement, year", self.replacement.year)
            economics.require_within("replacement, earliest_year", self.replacement.earliest_year)
        if self.limit_state and self.source == "limit-state":
            with within("limit_state"):
                Model(self.limit_state).rehearse(self.ages(economics))

    @property
    def node_code(self) -> str:
        return self.node or self.code

    def age_in(self, year: int) -> int:
        """At the start of that year."""
        return year - self.installed_year

    def ages(self, economics: Economics) -> int:
        """How many ages, from 0, the study needs a hazard for."""
        rebuilt = self.replacement.age_after_years if self.replacement else 0
        return max(self.age_in(economics.first_year), rebuilt) + economics.horizon_years

    @property
    def tree_in_force(self) -> EventTree:
        """The event tree, with the panel's probabilities where those are to be used."""
        if not self._elicited_branches:
            return self.tree
        pairs = zip(self.tree.branches, self._elicited_branches, strict=True)
        return replace(self.tree, branches=tuple(replace(branch, probability=chance) for branch, chance in pairs))

    @property
    def _elicited_branches(self) -> tuple[float, ...]:
        panel = self.elicitation
        return panel.rounds[-1].branch_probabilities if panel and panel.sets_branches else ()
