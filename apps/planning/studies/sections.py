"""The parts in which a study is edited. Each is checked alone, so a fault elsewhere never hides one here."""

import copy
import dataclasses
import re
from functools import cached_property
from typing import Any, get_type_hints

from apps.errors import InputError
from apps.planning.engine.rehabilitation import SOURCE_FIELDS, Component, Study


@dataclasses.dataclass(frozen=True)
class Section:
    title: str
    intro: str
    fields: tuple[str, ...]

    @cached_property
    def form_class(self) -> type:
        """A dataclass with only these fields of a study."""
        hints, declared = get_type_hints(Study, include_extras=True), {f.name: f for f in dataclasses.fields(Study)}
        fields = [(name, hints[name], copy.copy(declared[name])) for name in self.fields]
        return dataclasses.make_dataclass("Section", fields, frozen=True, kw_only=True)


SECTIONS = {
    "economics": Section(
        "Economics", "The period, the discount rate, and what a day out of service costs.", ("economics", "seed")
    ),
    "screening": Section(
        "Screening", "Score the candidates, to show why these components were chosen.", ("screening", "map_scales")
    ),
    "risk": Section(
        "Risk by pool level", "Load frequency, fragility and consequence, and cycles of rehabilitation.", ("risk",)
    ),
    "outside-models": Section(
        "Outside models", "A reliability index from runs of another program, by Taylor series.", ("outside_models",)
    ),
    "report": Section(
        "Report text", "The title, and your words for each section of the report.", ("title", "synthetic", "narrative")
    ),
}

_COMPONENT_PLACE = re.compile(r"components, entry (\d+)(?: \(.*?\))?(?:, |$)")


def component_fields(source: Any) -> tuple[str, ...]:
    """All but those of the other sources of a hazard, which are kept unseen."""
    others = {name for names in SOURCE_FIELDS.values() for name in names} - set(SOURCE_FIELDS.get(source, ()))
    return tuple(field.name for field in dataclasses.fields(Component) if field.name not in others)


def locate(error: InputError, data: dict[str, Any]) -> tuple[str, str, InputError]:
    """Where a fault is mended: ("component", its code, the error within it) or ("section", its key, the error)."""
    if match := _COMPONENT_PLACE.match(error.place):
        code = data["components"][int(match[1]) - 1]["code"]
        return "component", code, InputError(error.place[match.end() :], error.cause)
    field = error.place.partition(", ")[0]
    return "section", next((key for key, section in SECTIONS.items() if field in section.fields), ""), error
