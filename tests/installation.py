"""A real installation in processes of its own: the `gatewatch` command, its database, its broker and its workers."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
import uuid
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

from tests.postgresql import Cluster
from tests.support import ROOT, unavailable

GATEWATCH = (sys.executable, "-m", "apps.config.cli")
_OWN_SETTINGS = ("DJANGO_", "DATABASE_URL", "CELERY_", "GATEWATCH_", "EMAIL_", "PYTHONDONTWRITEBYTECODE")
# Compiling is most of what starting a process costs, so it is done once even where bytecode is turned off.
_BYTECODE = {"PYTHONPYCACHEPREFIX": str(ROOT / ".pytest_cache" / "bytecode")} if sys.dont_write_bytecode else {}


def wait_for(condition, what, seconds=300, *, every=0.1):
    """The condition's first true value. The limit only stops a hang; it is no test of speed."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(every)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Installation(contextlib.ExitStack):
    """Everything that it starts is stopped when its `with` block ends."""

    def __init__(self, folder, *, command=GATEWATCH, cwd=ROOT):
        super().__init__()
        self.folder, self.command, self.cwd = Path(folder), command, cwd
        inherited = {key: value for key, value in os.environ.items() if not key.startswith(_OWN_SETTINGS)}
        self.env = inherited | _BYTECODE | {"GATEWATCH_DATA_DIR": str(self.folder / "data"), "PYTHONUTF8": "1"}
        self.url = self.log = None

    def use_postgresql(self):
        """A new database on the server of DATABASE_URL, or else on this computer's."""
        server = os.environ.get("DATABASE_URL") or "postgresql:///postgres"
        try:
            connection = self.enter_context(psycopg.connect(server, autocommit=True, connect_timeout=5))
            name = f"gatewatch_{uuid.uuid4().hex}"
            connection.execute(f"CREATE DATABASE {name}")
        except psycopg.Error:
            unavailable("no PostgreSQL server lets this user create a database")
        self.callback(connection.execute, f"DROP DATABASE {name} WITH (FORCE)")
        self.env["DATABASE_URL"] = f"postgresql://{urlsplit(server).netloc}/{name}"

    def use_private_postgresql(self):
        """A server of its own, to stop and start."""
        cluster = self.enter_context(Cluster(free_port()))
        self.env["DATABASE_URL"] = cluster.url
        return cluster

    def use_redis(self, port=None):
        """A private Redis. Give its port to start it again."""
        if not shutil.which("redis-server"):
            unavailable("redis-server is not on the PATH")
        port = port or free_port()
        options = ["--port", str(port), "--bind", "127.0.0.1", "--save", "", "--dir", str(self.folder)]
        process = self.spawn(["redis-server", *options])
        wait_for(lambda: listens(port), "Redis")
        self.env["CELERY_BROKER_URL"] = f"redis://127.0.0.1:{port}/0"
        return process

    def run(self, *arguments):
        """One command, to its end."""
        options = {"env": self.env, "cwd": self.cwd, "capture_output": True, "encoding": "utf-8", "timeout": 600}
        return subprocess.run([*self.command, *arguments], **options)

    def spawn(self, command):
        """A process in the background. Its output is in the file `process.log`."""
        log = self.folder / f"{uuid.uuid4().hex}.log"
        with log.open("wb") as file:
            process = subprocess.Popen(command, env=self.env, cwd=self.cwd, stdout=file, stderr=subprocess.STDOUT)
        process.log = log
        self.callback(_end, process)
        return process

    def serve(self, command="serve", *arguments):
        """Start `serve` or `demo` on a free port, and wait until it answers."""
        process = self.spawn([*self.command, command, "--port", "0", *arguments])
        self.log = process.log

        def address():
            assert process.poll() is None, self.output
            return "Ctrl+C" in self.output and re.search(r"http://[\d.:]+", self.output)

        self.url = wait_for(address, "the server")[0]
        with urllib.request.urlopen(f"{self.url}/healthz") as answer:
            assert answer.status == 200
        return process

    @property
    def output(self):
        return self.log.read_text(encoding="utf-8")

    @property
    def passwords(self):
        return passwords_in(self.output)


def _end(process):
    process.terminate()
    try:
        process.wait(20)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def passwords_in(output):
    return dict(re.findall(r"^  (\S+) +(\w{4}(?:-\w{4}){3})$", output, re.MULTILINE))
