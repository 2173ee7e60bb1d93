"""The product's settings on a throw-away data folder, with tasks run in place."""

import atexit
import os
import shutil
import tempfile

_FOLDER = tempfile.mkdtemp(prefix="gatewatch-tests-")
atexit.register(shutil.rmtree, _FOLDER, ignore_errors=True)
os.environ["GATEWATCH_DATA_DIR"] = _FOLDER
os.environ.pop("GATEWATCH_URL", None)

from apps.config.settings import *  # noqa: E402, F403
from apps.config.settings import DATABASES  # noqa: E402

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, since threads of the live server cannot share a database in memory.
    DATABASES["default"]["TEST"] = {"NAME": f"{_FOLDER}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"
else:
    DATABASES["default"]["TEST"] = {"NAME": f"test_gatewatch_{os.getpid()}"}
    DATABASES["default"]["CONN_MAX_AGE"] = 0

REQUESTS_PER_MINUTE = 0  # tests ask faster than people do
CELERY_TASK_ALWAYS_EAGER = CELERY_TASK_EAGER_PROPAGATES = True
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
