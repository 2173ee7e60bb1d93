"""Backing up, restoring and upgrading, between real installations."""

import hashlib
import json
import subprocess
import sys
import zipfile
from types import SimpleNamespace

import pytest

from tests.installation import Installation, passwords_in


def run(installation, *steps):
    command = [sys.executable, "-m", "tests.operations.steps", json.dumps(steps, default=str)]
    done = subprocess.run(command, env=installation.env, cwd=installation.cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def altered(source, target, change):
    """A copy of a backup after `change(entries, manifest)`."""
    with zipfile.ZipFile(source) as archive:
        entries = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(entries["manifest.json"])
    change(entries, manifest)
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in (entries | {"manifest.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)
    return target


@pytest.fixture
def empty(tmp_path_factory):
    with (
        Installation(tmp_path_factory.mktemp("first")) as first,
        Installation(tmp_path_factory.mktemp("second")) as second,
    ):
        second.use_postgresql()
        yield SimpleNamespace(sqlite=first, postgresql=second)


def test_the_whole_demo_moves_from_sqlite_to_postgresql_and_back(empty, tmp_path):
    there, back = tmp_path / "there.zip", tmp_path / "back.zip"
    with Installation(tmp_path) as source:
        _, original, written = run(source, "demo", "everything", ["backup", there])
    assert written[0] == 0 and there.stat().st_mode & 0o077 == 0
    steps = (["restore", there], "everything", ["backup", back], ["restore", there], "add_person")
    restored, moved, _, again, new_id = run(empty.postgresql, *steps)
    _, returned = run(empty.sqlite, ["restore", back], "everything")

    assert restored[0] == 0, restored
    for copy in (moved, returned):
        assert copy["files"] == original["files"]
        for model, rows in original["rows"].items():
            assert copy["rows"][model] == rows, model
    rows, files = moved["rows"], moved["files"]
    issued = [report for report in rows["reports.Report"] if report["number"]]
    assert issued and rows["field.Photo"] and rows["reliability.Assessment"] and len(rows["inspections.Record"]) > 100
    assert all(files[each["file"]] == each["sha256"] for each in [*issued, *rows["field.Photo"]])
    assert all(files[each["inputs_file"]] == each["inputs_sha256"] for each in issued)
    assert new_id == max(user["id"] for user in rows["accounts.User"]) + 1
    assert (again[0], "is not empty" in again[1]) == (2, True)


@pytest.mark.parametrize(("old", "new"), [("sqlite", "postgresql"), ("postgresql", "sqlite")])
def test_an_upgrade_backs_up_first_and_that_backup_restores_whole_or_not_at_all(empty, tmp_path, old, new):
    old, new = getattr(empty, old), getattr(empty, new)
    (old.folder / "data" / "files" / "notes").mkdir(parents=True)
    (old.folder / "data" / "files" / "notes" / "kept.txt").write_text("kept")
    failing = ("first_release", "block_a_later_migration", "tables", ["upgrade"], "tables", "unblock_it")
    later = (["upgrade"], "everything", ["recover", "ada"], "from_the_future", ["serve"])
    _, _, before, failed, after, _, upgraded, state, recovered, _, refused = run(old, *failing, *later)
    assert (failed[0], "is unchanged" in failed[1], after) == (2, True, before)
    assert (upgraded[0], list(passwords_in(recovered[1]))) == (0, ["ada"])
    assert (refused[0], "later release" in refused[1]) == (2, True)
    backup = max((old.folder / "data" / "backups").iterdir())
    assert "tables/reports_report.jsonl" not in zipfile.ZipFile(backup).namelist()

    def orphan(entries, manifest):
        entries["tables/accounts_organisation.jsonl"] = b""
        manifest["tables"]["accounts_organisation"] |= {"rows": 0, "sha256": hashlib.sha256().hexdigest()}

    def blocked(entries, manifest):
        """The second file cannot be written, as the first stands where its folder should."""
        entries["files/notes/kept.txt/inner"] = b""
        manifest["files"]["notes/kept.txt/inner"] = hashlib.sha256().hexdigest()

    damage = {
        "nothing was restored: ": orphan,
        "File exists": blocked,
        "later release": lambda entries, manifest: manifest["migrations"].append("assets.9999_later"),
        "does not agree": lambda entries, manifest: manifest["tables"].pop("assets_site"),
    }
    attempts = [["restore", altered(backup, tmp_path / f"{n}.zip", each)] for n, each in enumerate(damage.values())]
    *answers, tables, restored, copy = run(new, *attempts, "tables", ["restore", backup], "everything")
    assert [(code, words in text) for (code, text), words in zip(answers, damage, strict=True)] == [(2, True)] * 4, (
        answers
    )
    assert (tables, restored[0], copy) == ([], 0, state)
    assert [len(copy["rows"][model]) for model in ("assets.Site", "assets.Site_members", "accounts.User")] == [1, 1, 1]
