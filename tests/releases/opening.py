"""Restores a release's backup in a process of its own, opens all of it, and prints what it found as JSON."""

import json
import sys
from pathlib import Path

from apps.config.cli import main


def opened(folder):
    from django.conf import settings
    from django.db import connection

    from apps.accounts.models import User
    from apps.assets.models import Site
    from apps.exchange.sitefile import read_site
    from apps.inspections.field.outbox import import_outbox, read_outbox
    from apps.inspections.selectors import describe
    from apps.reliability.recompute import recompute, sites_behind
    from tests.access.world import SITE
    from tests.benchmarks.setting import signed_in
    from tests.factories import PASSWORD

    settings.REQUESTS_PER_MINUTE = 0
    user, site, cursor = User.objects.get(username="administrator"), Site.objects.get(code=SITE), connection.cursor()
    rows = {}
    for table in connection.introspection.table_names():
        cursor.execute(f'SELECT COUNT(*) FROM "{table}"')
        rows[table] = cursor.fetchone()[0]
    client = signed_in(user)
    client.raise_request_exception = False
    found = {
        "rows": rows,
        "signs_in": user.check_password(PASSWORD),
        "same_site": describe(site) == read_site((folder / "site.yaml").read_bytes()),
        "pages": {page: client.get(page).status_code for page in json.loads((folder / "pages.json").read_bytes())},
    }
    (imported,) = import_outbox(outbox=read_outbox((folder / "outbox.json").read_bytes()), actor=user)
    for pk in Site.objects.values_list("pk", flat=True):
        recompute(pk)
    unsent = [site.records.filter(uid="unsent").count(), imported.photos, imported.problem]
    return found | {"unsent": unsent, "behind": sites_behind().count()}


if __name__ == "__main__":
    release = Path(sys.argv[1])
    assert main(["restore", str(release / "backup.zip")]) == 0
    print(json.dumps(opened(release)))
