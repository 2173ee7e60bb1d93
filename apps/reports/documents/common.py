"""What the reports share."""

import datetime as dt
from dataclasses import dataclass

from apps.description.records import AnyRecord
from apps.description.site import Site
from apps.presentation.blocks import Cell, Heading
from apps.presentation.pdf import Part, Signatures, Signer
from apps.presentation.text import day
from apps.programme.compliance.periods import first_of_months_ending


@dataclass(frozen=True)
class Period:
    """Both days are in it."""

    start: dt.date
    end: dt.date

    def __contains__(self, date: dt.date) -> bool:
        return self.start <= date <= self.end

    def __str__(self) -> str:
        return f"{day(self.start)} to {day(self.end)}"


def year_ending(end: dt.date) -> Period:
    return Period(first_of_months_ending(end, 12), end)


def records_until(site: Site, end: dt.date) -> list[AnyRecord]:
    """Those that count, in order of date."""
    return sorted((each for each in site.effective_records if each.date <= end), key=lambda each: each.date)


def site_facts(site: Site) -> list[tuple[str, str]]:
    return [("Site", f"{site.name} ({site.code})"), *([("Dam class", site.dam_class)] if site.dam_class else [])]


def signed(record: AnyRecord) -> Cell:
    """Who made a record, and who reviewed it."""
    review = f"Reviewed by {record.reviewer}" if record.reviewer else "Reviewed"
    return Cell(record.author or "–", detail=review if record.status == "reviewed" else "Not reviewed")


def signing(statement: str, *signers: Signer) -> list[Part]:
    return [Heading("Signatures"), Signatures([*signers, Signer("Approved by")], statement)]
