"""What someone asks for, and the inputs and result of the jobs that make it."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

from apps.description.scalars import Code

ReportKind = Literal["condition", "inspection", "statement", "portfolio"]

# The fields of a request that each kind takes, beside the paper.
ASKED: dict[str, tuple[str, ...]] = {
    "condition": ("start", "end"),
    "inspection": ("record",),
    "statement": ("regulator_inspection", "end"),
    "portfolio": (),
}


@dataclass(frozen=True, kw_only=True)
class ReportRequest:
    """A period ends today and lasts twelve months, unless it is given. Only a condition report takes `start`."""

    kind: ReportKind
    start: dt.date | None = None
    end: dt.date | None = None
    regulator_inspection: dt.date | None = None  # a statement then covers the twelve months before it
    record: Code | None = None  # the inspection of an inspection report; the latest when not given
    paper: Literal["letter", "a4"] | None = None  # the organisation's when not given


@dataclass(frozen=True, kw_only=True)
class ReportId:
    report: Code
