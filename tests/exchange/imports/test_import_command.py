import json
import os
import subprocess
import sys

import pytest

from apps.accounts.models import AuditEvent
from apps.assets.models import Site
from apps.config.cli import main

DAMS = "Dam Name,NID ID\nInvented,TX99999\n"
RATING = "date,component,indicator,score\n03/04/2020,gate-1-brake,holding,30\n"


@pytest.fixture
def run(tmp_path, capsys):
    def command(kind, text, *flags):
        path = tmp_path / "file.csv"
        if text is not None:
            path.write_text(text)
        status = main(["import", kind, str(path), "--json", *flags])
        return status, json.loads(capsys.readouterr().out)

    return command


def test_a_dry_run_of_the_inventory_needs_no_installation(tmp_path):
    environment = {**os.environ, "GATEWATCH_DATA_DIR": str(tmp_path / "new"), "DATABASE_URL": ""}
    environment["DJANGO_SETTINGS_MODULE"] = "apps.config.settings"
    (tmp_path / "dams.csv").write_text(DAMS)
    command = [sys.executable, "-m", "apps.config.cli", "import", "nid", tmp_path / "dams.csv", "--dry-run", "--json"]
    printed = json.loads(subprocess.run(command, env=environment, capture_output=True, check=True).stdout)
    assert (printed["rows"], printed["errors"]) == (1, [])


def test_errors_are_printed_and_exit_2_and_a_dry_run_adds_nothing(weir, run):
    status, printed = run("inspections", RATING, "--site", "weir")
    assert (status, printed["errors"][0]["row"], printed["question"]["option"]) == (2, 2, "date_order")
    flags = ("--site", "weir", "--date-order", "dmy")
    assert (run("inspections", RATING, *flags, "--dry-run")[1]["new"], weir.records.count()) == (1, 0)
    assert [run("inspections", RATING, *flags)[1]["imported"] for _ in range(2)] == [True, False]
    assert AuditEvent.objects.get(subject="file").actor.username == "administrator"


def test_a_choice_of_organisation_is_asked_for_and_bad_flags_are_named(people, run):
    def fault(*arguments):
        status, printed = run(*arguments)
        assert status == 2
        return printed["errors"][0]["cause"]

    assert "No such file" in fault("nid", None, "--user", "engineer")
    assert fault("nid", DAMS).startswith("--organisation")
    assert fault("nid", DAMS, "--user", "manager").startswith("--user")
    assert fault("tests", DAMS, "--user", "engineer").startswith("--site")
    assert fault("tests", DAMS, "--user", "engineer", "--site", "nowhere").startswith("--site")
    assert run("nid", DAMS, "--organisation", "Other Owner")[1]["sites"] == ["TX99999"]
    assert Site.objects.get().organisation == people.outsider.organisation
