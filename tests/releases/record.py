"""Record what this release stores and offers, for later ones to be tested against.

python -m tests.releases.record tests/data/releases/2
"""

import base64
import hashlib
import json
import sys
from pathlib import Path

from tests.benchmarks.setting import one_computer


def pages(world):
    """Every address that answers the administrator, but for a link to set a password, which expires."""
    from tests.access.asking import Visitor
    from tests.access.rules import RULES
    from tests.access.visits import cases, routes

    visitor = Visitor(world, "administrator", headers={"host": "localhost"})
    for route in (each for each in routes() if "GET" in RULES[each.key] and each.key != "password-link"):
        for case in cases(world, route, "GET", "administrator"):
            if visitor.visit(route, "GET", case).status == 200:
                yield route.address(case)


def outbox(world):
    from tests.access.world import picture, submission

    line = {"id": "unsent-photo", "sha256": hashlib.sha256(picture()).hexdigest(), "size": len(picture())}
    unsent = submission(world.users["inspector"], uid="unsent", state="fair") | {"photos": [line]}
    photos = {line["id"]: base64.b64encode(picture()).decode()}
    return {"gatewatch": "outbox", "format": 1, "submissions": [unsent], "photos": photos}


def record(folder):
    from apps.config.cli import main
    from apps.config.installation import prepare_database
    from apps.exchange.sitefile import write_site
    from apps.inspections.selectors import describe
    from apps.planning.engine.rehabilitation import demo_study, write_study
    from tests.access.world import build_world
    from tests.releases import interface

    prepare_database()
    world = build_world()
    assert main(["backup", str(folder / "backup.zip")]) == 0
    (folder / "site.yaml").write_bytes(write_site(describe(world.site)))
    (folder / "study.yaml").write_bytes(write_study(demo_study(world.site.today)))
    offered = {"callables": interface.callables(), "addresses": interface.addresses(), "flags": interface.flags()}
    for name, content in {"outbox": outbox(world), "pages": sorted(set(pages(world))), "interface": offered}.items():
        (folder / f"{name}.json").write_text(json.dumps(content, indent=0) + "\n", encoding="utf-8")


if __name__ == "__main__":
    target = Path(sys.argv[1])
    target.mkdir(parents=True)
    with one_computer():
        from django.conf import settings

        settings.REQUESTS_PER_MINUTE = 0
        record(target)
