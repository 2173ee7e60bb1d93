"""The parts in which a study is edited."""

import dataclasses
import re
from typing import Any

from apps.errors import InputError
from apps.planning.engine.rehabilitation import SOURCE_FIELDS, Component, Study
from apps.web.forms.drafts import Section

SECTIONS = {
    "economics": Section(
        Study, "Economics", "The period, the discount rate, and what a day out of service costs.", ("economics", "seed")
    ),
    "screening": Section(
        Study,
        "Screening",
        "Score the candidates, to show why these components were chosen.",
        ("screening", "map_scales"),
    ),
    "risk": Section(
        Study,
        "Risk by pool level",
        "Load frequency, fragility and consequence, and cycles of rehabilitation.",
        ("risk",),
    ),
    "outside-models": Section(
        Study,
        "Outside models",
        "A reliability index from runs of another program, by Taylor series.",
        ("outside_models",),
    ),
    "report": Section(
        Study,
        "Report text",
        "The title, and your words for each section of the report.",
        ("title", "synthetic", "narrative"),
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
