"""What people record at a site: inspections, gate tests and repairs."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Annotated, ClassVar, Literal

from apps.description.scalars import Between, Code, Length, Line, Name, Score, TableRef, Text
from apps.errors import InputError

Status = Literal["draft", "submitted", "reviewed"]
PowerSource = Literal["", "grid", "standby", "manual"]


@dataclass(frozen=True, kw_only=True)
class Rating:
    shorthand: ClassVar[str] = "state"

    state: Line = ""  # a state's code, "not-applicable" or "not-inspected"; empty when only a score is known
    score: Score | None = None
    comment: Text = ""
    table: TableRef | None = None  # the version that it was made on; the component's own when not given
    from_score: bool = False  # the state was chosen to fit the score


Ratings = Mapping[Code, Mapping[Code, Rating]]  # component → indicator → rating


@dataclass(frozen=True, kw_only=True)
class Record:
    kind: ClassVar[str]

    date: dt.date
    id: Code | None = None
    author: Line = ""
    comment: Text = ""
    status: Status = "submitted"
    reviewer: Line = ""
    reviewed_on: dt.date | None = None
    review_comment: Text = ""
    amends: Code | None = None  # the id of the record that this one supersedes
    reason: Text = ""  # why it amends
    withdrawn: bool = False  # an amendment that leaves nothing in the place of a record entered in error

    def check(self) -> None:
        if self.withdrawn and not self.amends:
            raise InputError("withdrawn", "only an amendment can withdraw a record; give its id as amends")


@dataclass(frozen=True, kw_only=True)
class Inspection(Record):
    kind: ClassVar[str] = "inspection"

    node: Code | None = None  # the part of the site that was walked; the whole site when not given
    ratings: Ratings = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Reading:
    name: Name
    value: Annotated[float, Between(-1e12, 1e12)]
    unit: Line = ""


@dataclass(frozen=True, kw_only=True)
class GateTest(Record):
    kind: ClassVar[str] = "test"

    time: dt.time | None = None
    test: Code
    nodes: tuple[Code, ...] = ()  # what was tested; the test type's scope when not given
    passed: bool = True
    cause: Code | None = None
    opening_percent: Annotated[float, Between(0, 100)] | None = None
    power_source: PowerSource = ""
    readings: Annotated[tuple[Reading, ...], Length(0, 200)] = ()

    def check(self) -> None:
        super().check()
        if self.cause and self.passed:
            raise InputError("cause", "a passed test has no part at fault")


@dataclass(frozen=True, kw_only=True)
class Repair(Record):
    kind: ClassVar[str] = "repair"

    time: dt.time | None = None
    node: Code
    replaced: bool = False
    ratings: Ratings = field(default_factory=dict)
    # Recorded before a back-dated inspection rated the part as failed. It stands, and the part stays failed.
    predates_finding: bool = False


AnyRecord = Inspection | GateTest | Repair
RECORD_TYPES: dict[str, type[AnyRecord]] = {cls.kind: cls for cls in (Inspection, GateTest, Repair)}


def each_rating(record: AnyRecord) -> Iterator[tuple[str, str, Rating]]:
    """(component, indicator, rating) for every rating of a record."""
    if not isinstance(record, GateTest):
        for component, ratings in record.ratings.items():
            for indicator, rating in ratings.items():
                yield component, indicator, rating
