"""A site file, or an archive with photos, as a new site."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from apps.accounts import audit
from apps.accounts.models import AuditEvent, User
from apps.assets.models import Site
from apps.description.records import each_rating
from apps.description.site import Site as SiteDescription
from apps.description.validation import check_nodes_exist
from apps.errors import within
from apps.exchange.archive import MANIFEST, ArchivedPhoto, is_archive, open_archive
from apps.exchange.imports.codes import clash
from apps.exchange.imports.outcomes import Outcome, Plan, Source, sample_of
from apps.exchange.services import import_site
from apps.exchange.sheets.identity import content_key
from apps.exchange.sitefile import read_site
from apps.inspections.field import images
from apps.inspections.field.models import Photo
from apps.inspections.selectors import describe, with_records
from apps.tabular import Progress
from apps.web.files import store, stored_path


def plan(source: Source, progress: Progress) -> Plan:
    progress(0, "Reading the site")
    photos: Sequence[ArchivedPhoto] = ()
    notes = []
    if is_archive(source.path):
        with open_archive(source.path) as archive:
            site, manifest = archive.site(), archive.manifest()
        photos = manifest.photos
        if manifest.missing:
            notes.append(f"Photos that were already lost when the archive was made: {len(manifest.missing):,}.")
    else:
        site = read_site(source.content())
    with within(MANIFEST):
        check_nodes_exist(site, "component", [photo.component or None for photo in photos])
    site = replace(site, code=source.options.code or site.code, name=source.options.name or site.name)
    rows = len(site.nodes) + len(site.records)
    if taken := clash(source, site.code, is_same=lambda held: _holds(held, site, photos), rows=rows):
        return taken
    for photo, content in _contents(source.path, photos, progress):
        with within(photo.file):
            images.decode(content, ("JPEG",))
    staged: list[Photo] = []

    def stage(folder: Path, report: Progress) -> None:
        staged.extend(_staged(*each, folder) for each in _contents(source.path, photos, report))

    def store_site(actor: User) -> list[Site]:
        stored = import_site(description=site, actor=actor)
        events = []
        for row, photo in zip(staged, photos, strict=True):
            row.site, row.added_by = stored, actor
            after = {"record": photo.record, "sha256": photo.sha256, "first_added_by": photo.added_by}
            events.append(audit.event(actor, "imported", "photo", key=row.uid, label=row, site=stored, after=after))
        Photo.objects.bulk_create(staged, batch_size=200)
        AuditEvent.objects.bulk_create(events, batch_size=500)
        return [stored]

    facts = list(_facts(site, photos))
    sample = sample_of(("What", "In the file"), facts, len(facts))
    return Plan(Outcome(rows=rows, new=1, notes=tuple(notes), sample=sample), store_site, stage)


def _contents(path: Path, photos: Sequence[ArchivedPhoto], progress: Progress) -> Iterator[tuple[ArchivedPhoto, bytes]]:
    if photos:
        with open_archive(path) as archive:
            for done, photo in enumerate(photos):
                progress(done / len(photos), f"Photo {done + 1:,} of {len(photos):,}")
                yield photo, archive.photo(photo)


def _staged(photo: ArchivedPhoto, content: bytes, folder: Path) -> Photo:
    """The photo keeps its very bytes, since encoding a JPEG again loses a little of it each time."""
    prepared = images.prepare(content)
    scratch = f"{folder.relative_to(stored_path(''))}/"
    file, thumbnail = (
        store(each, f"{scratch}photos", "jpg").removeprefix(scratch) for each in (content, prepared.thumbnail)
    )
    same = {name: getattr(photo, name) for name in ("component", "indicator", "caption", "sha256", "sent_sha256")}
    size = {"size": len(content), "width": prepared.width, "height": prepared.height}
    return Photo(
        uid=photo.id, record_uid=photo.record, added_at=photo.moment, file=file, thumbnail=thumbnail, **same, **size
    )


def _holds(stored: Site, site: SiteDescription, photos: Sequence[ArchivedPhoto]) -> bool:
    """Whether a stored site has this structure, and at least these records and photos."""
    held = describe(stored, drafts=True)
    structures = [replace(with_records(each, ()), tables=()) for each in (held, site)]
    if structures[0] != structures[1] or any(table not in held.tables for table in site.tables):
        return False
    have, want = (Counter(content_key(each, record) for record in each.records) for each in (held, site))
    pictures = set(Photo.objects.filter(site=stored).values_list("uid", "sha256"))
    return want <= have and all((photo.id, photo.sha256) in pictures for photo in photos)


def _facts(site: SiteDescription, photos: Sequence[ArchivedPhoto]) -> Iterator[tuple[str, str]]:
    yield from (("Name", site.name), ("Code", site.code))
    counts = {
        "Components": len(site.hierarchy.components),
        "Condition tables of its own": len({table.code for table in site.tables}),
        "Inspections": len(site.inspections),
        "Ratings": sum(1 for record in site.records for _ in each_rating(record)),
        "Gate tests": len(site.tests_performed),
        "Repairs": len(site.repairs),
        "Photos": len(photos),
    }
    yield from ((label, f"{count:,}") for label, count in counts.items())
