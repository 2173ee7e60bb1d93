"""What an import is asked to do, and what it finds. Both are stored with its jobs."""

import datetime as dt
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, Literal

from apps.accounts.models import User
from apps.assets.models import Site
from apps.description import schema
from apps.description.scalars import Code, Line
from apps.errors import InputError
from apps.exchange import sheets
from apps.exchange.sheets.nid import Dam, KnownLayout
from apps.tabular import LIMITS, CellError, Progress
from apps.web.files import checksum

Kind = Literal["site", "nid", "tables", "hierarchy", "inspections", "tests", "repairs"]

KINDS = {"site": "Site file or archive", **sheets.KINDS}
SAMPLE_ROWS = 20


@dataclass(frozen=True, kw_only=True)
class Answers:
    """What a file does not say for itself.

    `code` is that of a new site. `name`, `commissioned` and `time_zone` are for a hierarchy that becomes one.
    """

    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    sheet: Line = ""
    code: Code | None = None
    name: Line = ""
    commissioned: dt.date | None = None
    time_zone: Line = ""


@dataclass(frozen=True, kw_only=True)
class ImportOptions(Answers):
    """`layouts` are for dams from the inventory, by their codes."""

    layouts: Mapping[Code, KnownLayout] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Fault:
    row: int | None = None
    column: str = ""
    cause: str

    def __str__(self) -> str:
        return str(CellError(self.row, self.column, self.cause))


@dataclass(frozen=True, kw_only=True)
class Choice:
    value: str
    label: str


@dataclass(frozen=True, kw_only=True)
class Question:
    """Check the file again with `option` set to the value of a choice, a free `code`, or a `commissioned` date."""

    option: str
    text: str
    choices: tuple[Choice, ...]


@dataclass(frozen=True, kw_only=True)
class Sample:
    """The first of `total` rows, in words."""

    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    total: int


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """`new`, `changed` and `present` count the kind's own things, such as inspections. With errors nothing is added."""

    rows: int = 0
    new: int = 0
    changed: int = 0
    present: int = 0
    errors: tuple[Fault, ...] = ()
    error_count: int = 0  # a job keeps only the first errors
    notes: tuple[str, ...] = ()
    question: Question | None = None
    sample: Sample | None = None
    dams: tuple[Dam, ...] = ()  # that could become sites, left out or not
    overwrites: str = ""  # a digest of what would be changed, so that nobody confirms a change that they did not see
    imported: bool = False
    sites: tuple[str, ...] = ()  # the codes of those that were created

    @property
    def adds(self) -> bool:
        return not self.errors and bool(self.new or self.changed)


@dataclass(frozen=True, kw_only=True)
class Source:
    """A file, and where it is to go. Without an `actor` it can only be checked, as against an empty installation."""

    kind: Kind
    path: Path
    name: str
    actor: User | None
    site: Site | None = None
    options: ImportOptions = field(default_factory=ImportOptions)
    most_sites: int | None = None  # that it may create

    def read_sheet(self, into: Any, progress: Progress, *, existing: Sequence[str] = ()) -> sheets.Preview[Any]:
        chosen = {"date_order": self.options.date_order, "sheet": self.options.sheet or None}
        return sheets.read_sheet(self.kind, self.content(), into, existing=existing, progress=progress, **chosen)  # type: ignore[arg-type]

    def content(self) -> bytes:
        """Just enough of a file that is too large for its reader to refuse it."""
        with self.path.open("rb") as file:
            return file.read(LIMITS.bytes + 1)


@dataclass(frozen=True)
class Plan:
    """`store` runs in a transaction and returns the sites that it created.

    Before that, `stage` may put files in a scratch folder, laid out as they are to be under MEDIA_ROOT.
    """

    outcome: Outcome
    store: Callable[[User], Sequence[Site]] = lambda actor: ()
    stage: Callable[[Path, Progress], None] = lambda folder, progress: None


def outcome_of(preview: sheets.Preview[Any], **more: Any) -> Outcome:
    asked = preview.question
    choices = tuple(Choice(value=value, label=label) for value, label in asked.choices.items()) if asked else ()
    values: dict[str, Any] = {
        "rows": preview.rows,
        **{name: len(getattr(preview, name)) for name in ("new", "changed", "present")},
        "errors": tuple(_fault(each) for each in preview.errors),
        "error_count": len(preview.errors),
        "notes": tuple(map(storable, preview.notes)),
        "question": asked and Question(option=asked.option, text=_QUESTIONS[asked.option], choices=choices),
    }
    return Outcome(**values | more)


def refusal(error: InputError, **more: Any) -> Plan:
    """The plan for a file that one fault stops."""
    return Plan(Outcome(errors=(_fault(CellError.of(error)),), error_count=1, **more))


def sample_of(columns: Sequence[str], rows: Iterable[Sequence[object]], total: int) -> Sample | None:
    shown = tuple(tuple("" if cell is None else str(cell)[:300] for cell in row) for row in islice(rows, SAMPLE_ROWS))
    return Sample(columns=tuple(columns), rows=shown, total=total) if shown else None


def digest(things: Sequence[object]) -> str:
    return checksum(json.dumps(schema.dump(things), sort_keys=True).encode()) if things else ""


def storable(text: str) -> str:
    """A file's name or heading may hold characters that a database refuses."""
    return text.encode(errors="replace").decode().replace("\x00", "?")


def _fault(error: CellError) -> Fault:
    return Fault(row=error.row, column=storable(error.column), cause=storable(error.cause))


_QUESTIONS = {"date_order": "Which date is meant?", "sheet": "Which sheet is to be read?"}
