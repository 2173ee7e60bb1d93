"""What users stored with a release still opens, and what they wrote against it still runs."""

import hashlib
import importlib
import json
import operator
import os
import subprocess
import sys
import zipfile

import pytest

from apps.description import documents, schema
from apps.planning.engine.rehabilitation import read_study
from tests.installation import Installation
from tests.releases import interface
from tests.support import ROOT

each_release = pytest.mark.parametrize(
    "release", sorted((ROOT / "tests/data/releases").iterdir()), ids=lambda it: it.name
)


@each_release
@pytest.mark.database
def test_its_installation_and_a_tablets_unsent_work_open_whole(release, tmp_path):
    with Installation(tmp_path) as installation:
        if os.environ.get("DATABASE_URL"):
            installation.use_postgresql()
        command = [sys.executable, "-m", "tests.releases.opening", release]
        done = subprocess.run(command, env=installation.env, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout.splitlines()[-1])
    with zipfile.ZipFile(release / "backup.zip") as archive:
        manifest = json.loads(archive.read("manifest.json"))
    assert {name: found["rows"].get(name) for name in manifest["tables"]} == {
        name: table["rows"] for name, table in manifest["tables"].items()
    }
    files = {name: (tmp_path / "data" / "files" / name).read_bytes() for name in manifest["files"]}
    assert {name: hashlib.sha256(content).hexdigest() for name, content in files.items()} == manifest["files"]
    assert {page: status for page, status in found["pages"].items() if status != 200} == {}, done.stderr
    assert (found["signs_in"], found["same_site"], found["unsent"], found["behind"]) == (True, True, [1, 1, ""], 0)


@each_release
def test_its_study_file_loses_nothing(release):
    content = (release / "study.yaml").read_bytes()
    read_again = documents.parse(documents.to_yaml(schema.dump(read_study(content))).encode())
    assert read_again == {key: value for key, value in documents.parse(content).items() if key != "format"}


@each_release
def test_its_functions_routes_and_flags_are_still_there(release):
    then, broken = json.loads((release / "interface.json").read_bytes()), []
    for module, things in then["callables"].items():
        for name, arguments in things.items():
            now = interface.arguments(operator.attrgetter(name)(importlib.import_module(module)))
            broken += [] if interface.accepts(now, arguments) else [f"{module}.{name}({arguments}) is now ({now})"]
    assert broken == []
    assert set(then["addresses"]) - set(interface.addresses()) == set()
    assert set(then["flags"]) - set(interface.flags()) == set()


@pytest.mark.parametrize(
    ("now", "fits"),
    [
        (lambda site, day=0, more=0, *, years, extra=0: 0, True),
        (lambda site, day=0, years=0: 0, True),
        (lambda day=0, site=0, *, years: 0, False),
        (lambda site, day, *, years: 0, False),
        (lambda site, *, day=0, years: 0, False),
        (lambda site, day=0: 0, False),
        (lambda site, day=0, *, years, extra: 0, False),
    ],
)
def test_a_change_of_arguments_that_breaks_a_call_is_noticed(now, fits):
    assert interface.accepts(interface.arguments(now), interface.arguments(lambda site, day=0, *, years: 0)) == fits
