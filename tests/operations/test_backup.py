import json
import random
import threading
import zipfile

import pytest
from django.db import connection

from apps.accounts.models import AuditEvent
from apps.assets.models import Site
from apps.config.cli import main
from apps.errors import InputError
from apps.inspections.field.models import Photo
from apps.inspections.services import submit_record
from apps.operations.backup import rows, schemas
from apps.operations.backup.archive import verified
from apps.operations.backup.writing import write_backup
from apps.web.files import store, stored_path
from tests.factories import brake


def meanwhile(action):
    """On another connection, to its end: it would never end if the backup held it up."""
    thread = threading.Thread(target=lambda: (action(), connection.close()))
    thread.start()
    thread.join()


def add_photo(site, actor):
    name = store(b"a photo", "photos", "jpg")
    sizes = {"size": 7, "width": 1, "height": 1}
    return Photo.objects.create(site=site, uid="p", added_by=actor, file=name, thumbnail=name, **sizes)


@pytest.mark.django_db(transaction=True)
def test_a_record_submitted_during_a_backup_is_wholly_outside_it(site, people, tmp_path, monkeypatch):
    dump_rows, before = rows.dump_rows, (site.records.count(), AuditEvent.objects.count(), site.revision)

    def interrupted(model):
        if model._meta.db_table == "assets_site":  # after the audit trail, and before the records
            meanwhile(lambda: submit_record(site=site, record=brake(), actor=people.inspector))
        return dump_rows(model)

    monkeypatch.setattr(rows, "dump_rows", interrupted)
    tables = write_backup(tmp_path / "backup.zip").tables
    with zipfile.ZipFile(tmp_path / "backup.zip") as archive:
        stored = dict(
            zip(tables["assets_site"].columns, json.loads(archive.read("tables/assets_site.jsonl")), strict=True)
        )
        records = archive.read("tables/inspections_record.jsonl").count(b"\n")
    assert (records, tables["accounts_auditevent"].rows, stored["revision"]) == before
    assert Site.objects.get().revision == before[2] + 1


@pytest.mark.django_db(transaction=True)
def test_a_file_that_comes_and_goes_during_a_backup_leaves_no_row_without_it(site, people, tmp_path, monkeypatch):
    photo, tables_after = add_photo(site, people.inspector), schemas.tables_after
    stored_path(photo.file.name).unlink()

    def discarding(migrations):
        meanwhile(Photo.objects.all().delete)  # just after the snapshot was taken
        return tables_after(migrations)

    monkeypatch.setattr(schemas, "tables_after", discarding)
    manifest = write_backup(tmp_path / "backup.zip")
    assert (manifest.faults, manifest.tables["field_photo"].rows) == ((), 0)


@pytest.mark.django_db(transaction=True)
def test_old_backups_are_pruned_unless_a_file_is_lost_or_damaged(site, people, tmp_path):
    path, old = stored_path(add_photo(site, people.inspector).file.name), "gatewatch-20200101T000000Z.zip"
    for fault, harm in {
        "damaged": lambda: path.write_bytes(b"rot"),
        "missing": path.unlink,
        None: lambda: path.write_bytes(b"a photo"),
    }.items():
        folder = tmp_path / str(fault)
        folder.mkdir()
        for name in (old, "notes.zip"):
            (folder / name).touch()
        harm()
        if fault:
            with pytest.raises(SystemExit, match=f"{path.name} is {fault}"):
                main(["backup", str(folder), "--keep", "1"])
        else:
            assert main(["backup", str(folder), "--keep", "1"]) == 0
        assert ((folder / old).exists(), len(list(folder.iterdir()))) == ((True, 3) if fault else (False, 2))
    assert main(["backup", str(folder / "notes.zip")]) == 2


@pytest.mark.django_db(transaction=True)
def test_a_damaged_backup_is_refused_clearly_or_reads_the_same(people, tmp_path):
    store(b"a photo", "photos", "jpg")
    path, draw, refused = tmp_path / "backup.zip", random.Random(1), 0
    manifest = write_backup(path)
    whole = path.read_bytes()
    for trial in range(200):
        at = draw.randrange(len(whole))
        path.write_bytes(whole[:at] + (draw.randbytes(2) + whole[at + 2 :] if trial % 10 else b""))
        try:
            with verified(path) as (_, read):
                assert read == manifest
        except InputError as error:
            refused += error.place.startswith(str(path))
    assert refused > 80


@pytest.mark.parametrize("name", ["../secret-key", "/etc/hosts", "a\\..\\b", "C:b"])
def test_a_backup_cannot_name_a_file_outside_the_files_folder(tmp_path, name):
    fields = {"format": 1, "gatewatch": "1", "created_at": "", "migrations": [], "tables": {}}
    with zipfile.ZipFile(tmp_path / "backup.zip", "w") as archive:
        archive.writestr("manifest.json", json.dumps(fields | {"files": {name: "0" * 64}}))
    with pytest.raises(InputError, match="not a path inside"), verified(tmp_path / "backup.zip"):
        pass
