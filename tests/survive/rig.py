"""A running installation to break, and the check that every such test ends with."""

import contextlib
import datetime as dt
import errno
import itertools
import os
import re
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest

from apps.description import schema
from apps.exchange.sitefile import read_site
from apps.reliability.engine.assessment import assess
from tests.factories import brake
from tests.installation import Installation, free_port, listens, passwords_in, wait_for
from tests.remote import TINY_SITE, Remote
from tests.support import unavailable

HEARTBEAT_SECONDS = 0.5
SWEEP_SECONDS = 4 * HEARTBEAT_SECONDS
_STATES = ("holds", "creeps", "slips")


def _close_to(value):
    return pytest.approx(value, rel=1e-9) if isinstance(value, float) else value


class Rig(Installation):
    def __init__(self, folder):
        super().__init__(folder)
        self.traps = self.folder / "traps"
        self.traps.mkdir()
        self.env |= {
            "DJANGO_SETTINGS_MODULE": "tests.survive.settings",
            "GATEWATCH_HEARTBEAT_SECONDS": str(HEARTBEAT_SECONDS),
            "TRAPS": str(self.traps),
        }
        self.numbers = itertools.count(1)
        self.processes = {}  # name → (arguments, process)
        self.acknowledged = {}  # site → the ids of its records
        self.data, self.has_small_disk = self.folder / "data", False

    def start(self, *, workers):
        """`workers` are queues. Without any, `serve` runs its own, as on one computer."""
        self._use_small_disk()
        prepared = self.run("init")
        assert prepared.returncode == 0, prepared.stderr
        self.password, self.port = passwords_in(prepared.stdout)["administrator"], free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        commands = {f"{queue} {number}": ["worker", "--queue", queue] for number, queue in enumerate(workers)}
        commands["web"] = ["serve", "--port", str(self.port), *(["--no-worker"] if workers else [])]
        self.processes = {name: (each, self.spawn([*self.command, *each])) for name, each in commands.items()}
        self.recompute_workers = workers.count("recompute") or 1
        wait_for(lambda: listens(self.port), "the server")
        self.browser = self.tablet()
        self.script = Remote(self.url, token=self.browser.new_token())
        self.api = self.script.api

    def mend(self):
        """Start again whatever has died, as systemd would."""
        for name, (arguments, process) in self.processes.items():
            if process.poll() is not None:
                self.processes[name] = arguments, self.spawn([*self.command, *arguments])
        wait_for(lambda: listens(self.port), "the server")

    def until(self, condition, what):
        return wait_for(lambda: self.mend() or condition(), what, every=0.5)

    def ready(self):
        """Wait for every worker, and for nothing to be left from an earlier test."""
        wanted = {"recompute": self.recompute_workers, "documents": 1, "studies": 1}

        def idle():
            checks = self.checks()
            return all(
                checks[f"Workers: {q}"]["finding"] == f"{n} running; 0 tasks waiting." for q, n in wanted.items()
            )

        self.until(idle, "the workers")

    def checks(self):
        return {check["name"]: check for check in self.api("status/")["checks"]}

    def waiting(self, queue="recompute"):
        return int(re.search(r"(\d+) tasks? waiting", self.checks()[f"Workers: {queue}"]["finding"])[1])

    def logs(self):
        return "".join(path.read_text(encoding="utf-8") for path in self.folder.glob("*.log"))

    def tablet(self):
        return Remote(self.url).sign_in("administrator", self.password)

    # Sites and records

    def new_site(self):
        code = f"site-{next(self.numbers)}"
        self.api("site-files/", TINY_SITE | {"code": code, "name": code})
        self.acknowledged[code] = set()
        self.until(lambda: self.is_current(code), f"the first assessment of {code}")
        return code

    def inspection(self):
        """Each differs from the last, and many are dated before it."""
        number = next(self.numbers)
        return schema.dump(brake(_STATES[number % 3], id=f"r{number}", days=number * 37 % 400, gate=number % 2 + 1))

    def submit(self, site, record=None, headers=None):
        record = record or self.inspection()
        answer = self.script.ask("POST", f"/api/v1/sites/{site}/inspections/", record, headers)
        if answer.status < 300:
            self.acknowledged[site].add(record["id"])
        return answer.status

    def is_current(self, site):
        headline = self.api(f"sites/{site}/").get("headline")
        return bool(headline) and not headline["behind"]

    def assert_whole(self, *sites):
        """No acknowledged record is lost or doubled, and every assessment equals one computed here from scratch."""
        for site in sites:
            self.until(lambda site=site: self.is_current(site), f"{site} to be assessed")
            description = read_site(self.script.ask("GET", f"/api/v1/sites/{site}/file/").content)
            assert sorted(record.id for record in description.records) == sorted(self.acknowledged[site])
            headline = self.api(f"sites/{site}/")["headline"]
            dates = [each["date"] for each in self.api(f"sites/{site}/assessments/?page_size=500")["results"]]
            assert dates == sorted({str(record.date) for record in description.records} | {headline["as_of"]})
            for date in dates:
                fresh = assess(description, dt.date.fromisoformat(date))
                stored = self.api(f"sites/{site}/assessments/{date}/")["nodes"]
                for code, result in fresh.nodes.items():
                    expected = schema.dump(result, defaults=True)
                    assert stored[code] == {key: _close_to(value) for key, value in expected.items()}, (date, code)
            assert headline["mean_unavailability"] == _close_to(fresh.root.mean_unavailability)

    # Faults

    @contextlib.contextmanager
    def trap(self, point, action="hold"):
        """`caught()` waits for a process to be held there, and gives its id. Leaving the block lets it go."""
        (self.traps / "new").write_text(action)
        (self.traps / "new").rename(self.traps / point)

        def caught():
            return int(wait_for(lambda: next(self.traps.glob(f"{point}.*"), None), point).suffix[1:])

        try:
            yield SimpleNamespace(caught=caught)
        finally:
            for path in (self.traps / point, *self.traps.glob(f"{point}.*")):
                path.unlink(missing_ok=True)

    @contextlib.contextmanager
    def full_disk(self):
        try:
            with pytest.raises(OSError) as refused, (self.data / "ballast").open("wb", buffering=0) as file:
                for _ in range(1000):
                    file.write(bytes(1 << 20))
            assert refused.value.errno == errno.ENOSPC
            yield
        finally:
            (self.data / "ballast").unlink()

    def need_small_disk(self):
        if not self.has_small_disk:
            unavailable("this user cannot mount a private tmpfs with unshare")

    def _use_small_disk(self):
        """The data folder becomes a file system of 64 MB, which only this installation's processes see."""
        if not (shutil.which("unshare") and shutil.which("nsenter")):
            return
        self.data.mkdir()
        user = [] if os.geteuid() == 0 else ["--user"]
        mount = 'mount -t tmpfs -o size=64m small "$0" && echo mounted && exec cat'
        command = ["unshare", *user, *(["--map-root-user"] if user else []), "--mount", "sh", "-c", mount, self.data]
        keeper = self.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE))
        if keeper.stdout.readline():
            entry = ["nsenter", f"--target={keeper.pid}", *user, "--mount", "--preserve-credentials", "--wd"]
            self.command = (*entry, "env", f"--chdir={self.cwd}", *self.command)
            self.data, self.has_small_disk = Path(f"/proc/{keeper.pid}/root{self.data}"), True
