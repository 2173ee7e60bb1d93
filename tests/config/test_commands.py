"""The commands that serve, as a person runs them."""

import socket
import subprocess
import sys
import urllib.request
import zipfile

import pytest

from tests.installation import Installation, passwords_in
from tests.support import ROOT


@pytest.fixture
def installation(tmp_path):
    with Installation(tmp_path) as started:
        yield started


def test_init_makes_one_administrator_and_the_demo_keeps_out_of_a_real_installation(installation):
    first, again = (installation.run("init", "--organisation", "River Power") for _ in range(2))
    assert list(passwords_in(first.stdout)) == ["administrator"]
    assert (again.returncode, passwords_in(again.stdout)) == (0, {})
    refused = installation.run("demo")
    assert (refused.returncode, "holds a real installation" in refused.stderr) == (2, True)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refused = installation.run("serve", "--port", str(taken.getsockname()[1]))
    assert (refused.returncode, refused.stderr.startswith("gatewatch: --port: cannot listen")) == (2, True)
    installation.serve("serve", "--no-worker")


def test_a_wrong_database_url_is_one_clear_message(installation):
    installation.env["DATABASE_URL"] = "mysql://localhost/gatewatch"
    refused = installation.run("serve")
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
    assert refused.stderr.startswith("gatewatch: DATABASE_URL: expected postgresql://")


def test_the_wheel_runs_the_demo_from_another_folder(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    unpacked = tmp_path / "unpacked"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(unpacked)
    with Installation(tmp_path, cwd=tmp_path) as installed:
        installed.env["PYTHONPATH"] = str(unpacked)
        where = [sys.executable, "-c", "from apps.resources import TEMPLATES; print(TEMPLATES)"]
        assert subprocess.check_output(where, env=installed.env, cwd=tmp_path, text=True).startswith(str(unpacked))
        installed.serve("demo", "--no-worker")
        assert list(installed.passwords) == ["inspector", "engineer", "manager", "administrator"]
        for path, text in [("sign-in/", b"Sign in"), ("static/css/base.css", b"--ink")]:
            with urllib.request.urlopen(f"{installed.url}/{path}") as answer:
                assert text in answer.read()
