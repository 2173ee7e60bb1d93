"""What a first page must say about the data behind a report."""

from collections.abc import Iterable, Iterator

from apps.description.records import AnyRecord
from apps.description.site import Site
from apps.presentation.blocks import Note
from apps.presentation.text import day
from apps.reliability import wording

RECORD_NAMES = {"inspection": "inspection", "test": "gate test", "repair": "repair"}
SYNTHETIC = Note("The site and its records are invented. They describe no real dam.", "warning", "Synthetic data.")
_NAMED_RECORDS = 3


def unreal(*, synthetic: bool, assumed: str) -> Iterator[Note]:
    if synthetic:
        yield SYNTHETIC
    if assumed:
        yield Note(f"Nobody has confirmed this: {assumed}", "warning", "Assumed layout.")


def provenance(site: Site) -> Iterator[Note]:
    yield from unreal(synthetic=site.synthetic, assumed=site.assumed)
    if site.credit:
        yield Note(site.credit, "muted", "Source of the data.")


def unreviewed(records: Iterable[AnyRecord]) -> Iterator[Note]:
    waiting = sorted((each for each in records if each.status != "reviewed"), key=lambda each: each.date, reverse=True)
    if waiting:
        named = list(dict.fromkeys(f"{RECORD_NAMES[each.kind]} of {day(each.date)}" for each in waiting))
        listed = ", ".join(named[:_NAMED_RECORDS]) + (" and earlier ones" if len(named) > _NAMED_RECORDS else "")
        text = f"It rests on {wording.plural(len(waiting), 'record')} that nobody has reviewed: {listed}."
        yield Note(text, "warning", "Unreviewed data.")


def incomplete(gaps: Iterable[tuple[int, str, str]]) -> Iterator[Note]:
    """Each gap is a count, what it counts, and what is the matter with them."""
    found = [f"{wording.plural(count, noun)} {matter}" for count, noun, matter in gaps if count]
    if found:
        yield Note(f"{'; '.join(found)}.", "warning", "Incomplete data.")
