"""A PostgreSQL server that belongs to one test, so that the test may crash it."""

import contextlib
import os
import secrets
import shutil
import subprocess
import tempfile
from pathlib import Path

from tests.support import unavailable


class Cluster(contextlib.AbstractContextManager):
    def __init__(self, port):
        found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
        if found is None:
            unavailable("PostgreSQL's initdb is not installed")
        self.programs, self.port = Path(found).resolve().parent, port
        self.owner = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
        self.folder = Path(tempfile.mkdtemp(prefix="gatewatch-cluster-"))  # pytest's own folders admit no other user
        password = secrets.token_hex(16)
        (self.folder / "password").write_text(password)
        if self.owner:
            shutil.chown(self.folder, self.owner)
        self.url = f"postgresql://gatewatch:{password}@127.0.0.1:{port}/postgres"
        options = ["--auth=password", "--pwfile=password", "--encoding=UTF8", "--locale=C", "--no-sync"]
        self._run("initdb", "--username=gatewatch", *options)
        self.start()

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k {self.folder} -c fsync=off"  # only processes crash here
        self._run("pg_ctl", "start", "--wait", "--timeout=300", "--log=log", "--options", options)

    def crash(self):
        """No checkpoint and no goodbye: the next start recovers from the write-ahead log."""
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    def __exit__(self, *error):
        if (self.folder / "data" / "postmaster.pid").exists():
            self.crash()
        shutil.rmtree(self.folder)

    def _run(self, program, *arguments):
        command = [self.programs / program, "--pgdata=data", *arguments]
        done = subprocess.run(command, cwd=self.folder, user=self.owner, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
