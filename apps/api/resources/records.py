import datetime as dt
from dataclasses import dataclass, field
from typing import Any

from django.shortcuts import get_object_or_404

from apps.accounts.models import User
from apps.api.endpoints import Existing, Listing, endpoint
from apps.assets.models import Site
from apps.description.records import AnyRecord, GateTest, Inspection, Repair, Status
from apps.description.scalars import Line, Text
from apps.inspections import services
from apps.inspections.models import Record


@dataclass(frozen=True, kw_only=True)
class RecordFilter:
    since: dt.date | None = None
    until: dt.date | None = None
    status: Status | None = None
    author: Line = ""
    effective: bool = field(default=False, metadata={"help": "Leave out drafts, and what is superseded or withdrawn"})


@dataclass(frozen=True, kw_only=True)
class Review:
    comment: Text = ""


@dataclass(frozen=True, kw_only=True)
class Withdrawal:
    reason: Text


@dataclass(frozen=True, kw_only=True)
class MadeOn:
    structure_version: int | None = field(
        default=None, metadata={"help": "Of the site when the record was made, if that may have changed since"}
    )


def _register(cls: type[AnyRecord], segment: str, noun: str) -> None:
    many, one = f"sites/<site>/{segment}/", f"sites/<site>/{segment}/<uid>/"
    word, gives = cls.kind, {"return": cls}

    def stored(site: Site, uid: str) -> Record:
        return get_object_or_404(site.records, kind=cls.kind, uid=uid)

    lists = {"return": Listing[cls]}  # type: ignore[valid-type]

    @endpoint("GET", many, name=f"list_{word}s", text=f"A site's {noun}s, the latest first.", hints=lists)
    def list_records(site: Site, query: RecordFilter) -> Any:
        given = {
            "date__gte": query.since,
            "date__lte": query.until,
            "status": query.status,
            "author_name": query.author,
        }
        rows = Record.objects.filter(site=site, kind=cls.kind, **{key: each for key, each in given.items() if each})
        return Listing(rows.effective() if query.effective else rows, lambda row: row.description)

    text = (
        f"Submit a new {noun}, or save a draft of one.\n\n"
        "Choose an `id`, so that sending it again adds nothing; other content under that id is a conflict. With "
        "`status` draft it does not count yet, and can be sent again with changes. To amend a record, send the whole "
        "corrected one with `amends` and `reason`. The author is the user who sends it."
    )
    hints = {"body": cls, "return": cls | Existing[cls]}  # type: ignore[valid-type]

    @endpoint("POST", many, capability="record", status=201, name=f"send_{word}", text=text, hints=hints)
    def send_record(user: User, site: Site, body: Any, query: MadeOn) -> Any:
        if body.status == "draft":
            return services.save_draft(site=site, record=body, actor=user).description
        row, new = services.submit_record(site=site, record=body, actor=user, structure_version=query.structure_version)
        return row.description if new else Existing(row.description)

    @endpoint("GET", one, name=f"get_{word}", text=f"One {noun}.", hints=gives)
    def get_record(site: Site, uid: str) -> Any:
        return stored(site, uid).description

    @endpoint("DELETE", one, capability="record", name=f"discard_{word}", text=f"Discard a draft {noun}.")
    def discard_record(user: User, site: Site, uid: str) -> None:
        services.discard_draft(stored=stored(site, uid), actor=user)

    @endpoint(
        "POST", f"{one}review/", capability="review", name=f"review_{word}", text="Mark it reviewed.", hints=gives
    )
    def review_record(user: User, site: Site, uid: str, body: Review) -> Any:
        return services.review_record(stored=stored(site, uid), actor=user, comment=body.comment).description

    text = "Withdraw it, if it was entered in error. Gives the amendment that does so."

    @endpoint("POST", f"{one}withdraw/", capability="record", name=f"withdraw_{word}", text=text, hints=gives)
    def withdraw_record(user: User, site: Site, uid: str, body: Withdrawal) -> Any:
        return services.withdraw_record(stored=stored(site, uid), reason=body.reason, actor=user).description


_register(Inspection, "inspections", "inspection")
_register(GateTest, "tests", "gate test")
_register(Repair, "repairs", "repair")
