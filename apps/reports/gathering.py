"""Reading from the database what each kind of report says."""

import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from PIL import Image

from apps.assets.models import Site
from apps.description import schema
from apps.description.records import Inspection
from apps.description.site import Site as SiteDescription
from apps.errors import ConflictError
from apps.exchange.sitefile import site_to_data
from apps.inspections.field.models import Photo
from apps.inspections.field.photos import missing_photos, photos_of
from apps.inspections.models import Record
from apps.inspections.selectors import describe
from apps.presentation.pdf import Document
from apps.programme.compliance.rules import FERC
from apps.programme.compliance.selectors import equipment_of, reporting_notice, rule_sets_for
from apps.programme.compliance.standing import assess
from apps.programme.portfolio import site_rows
from apps.reliability.models import Outlook
from apps.reliability.presenting.overview import main_cause
from apps.reports.documents.common import Period
from apps.reports.documents.condition import condition_document
from apps.reports.documents.inspection import Picture, inspection_document
from apps.reports.documents.portfolio import MOST_FEATURED, portfolio_document
from apps.reports.documents.statement import statement_document
from apps.reports.models import Report
from apps.web.files import stored_path

_PHOTO_SIDE = 1000  # pixels: about 300 to the inch at half the width of a page
_PHOTO_FIELDS = ("uid", "component", "indicator", "caption", "sha256")

Step = Callable[[float], object]  # told the share that is done


@dataclass(frozen=True)
class Gathered:
    document: Document
    sites: Sequence[Site]  # as they stood when they were read
    inputs: Callable[[], Mapping[str, Any]]  # plain data by file name, for an issued report to keep


def gather(report: Report, step: Step) -> Gathered:
    if report.site_id is None:
        return _portfolio(report)
    site = Site.objects.get(pk=report.site_id)
    description = describe(site)
    gatherer = {"condition": _condition, "inspection": _inspection, "statement": _statement}[report.kind]
    document, extras = gatherer(report, description, step)
    return Gathered(document, [site], lambda: {"site.json": site_to_data(description), **extras})


def _condition(report: Report, site: SiteDescription, step: Step) -> tuple[Document, dict[str, Any]]:
    period = Period(report.start, report.end)
    return condition_document(site, period, author=report.author_name, date=report.drafted_on), {}


def _inspection(report: Report, site: SiteDescription, step: Step) -> tuple[Document, dict[str, Any]]:
    assert report.record is not None
    inspection = next((each for each in site.effective_records if each.id == report.record.uid), None)
    if not isinstance(inspection, Inspection):
        raise ConflictError("record", "this inspection has been amended or withdrawn")
    photos, pictures = list(photos_of(report.record)), []
    for position, photo in enumerate(photos):
        step(position / len(photos))
        if jpeg := _reduced(photo):
            pictures.append(Picture(jpeg, photo.component, photo.indicator, photo.caption))
    absent = missing_photos(report.record).count() + len(photos) - len(pictures)
    document = inspection_document(site, inspection, pictures, absent_photos=absent, date=report.drafted_on)
    return document, {"photos.json": [{name: getattr(photo, name) for name in _PHOTO_FIELDS} for photo in photos]}


def _reduced(photo: Photo) -> bytes | None:
    """A stored photo is upright already. There is none if its file is lost or damaged."""
    output = io.BytesIO()
    try:
        with Image.open(stored_path(photo.file.name or "")) as picture:
            picture.thumbnail((_PHOTO_SIDE, _PHOTO_SIDE), reducing_gap=1)
            picture.save(output, "JPEG", quality=80)
    except OSError:
        return None
    return output.getvalue()


def _statement(report: Report, site: SiteDescription, step: Step) -> tuple[Document, dict[str, Any]]:
    """Under the set after 18 CFR part 12, which asks for this statement; at a site exempt from it, under the others."""
    assert report.site is not None
    equipment = equipment_of(report.site, site)
    applying = rule_sets_for(report.site, equipment)
    rule_sets = [each for each in applying if each.code == FERC] or applying
    found = assess(site, equipment, rule_sets, start=report.start, end=report.end, today=report.drafted_on)
    document = statement_document(
        site,
        found,
        regulator_inspection=report.regulator_inspection,
        reporting_notice=reporting_notice(report.site),
        author=report.author_name,
    )
    return document, {"rules.json": schema.dump({"equipment": equipment, "rule_sets": rule_sets}, defaults=True)}


def _portfolio(report: Report) -> Gathered:
    """From stored results, since a thousand sites are too many to compute. It says which of them are behind."""
    visible = Site.objects.visible_to(report.author)
    sites = {site.pk: site for site in visible}  # read first, so that no later change passes as covered
    rows = [row for row in site_rows(report.author) if row.id in sites]
    outlooks = Outlook.objects.filter(site__in=[row.id for row in rows[:MOST_FEATURED]]).defer("curves")
    document = portfolio_document(
        rows,
        {outlook.site_id: main_cause(outlook.findings) for outlook in outlooks},
        unreviewed=Record.objects.filter(site__in=visible, status=Record.Status.SUBMITTED).effective().count(),
        author=report.author_name,
        date=report.drafted_on,
    )
    return Gathered(document, list(sites.values()), lambda: {"sites.json": [vars(row) for row in rows]})
