"""Runs several steps in one process of an installation, as starting one is slow, and prints their results as JSON.

A step is a list of arguments for `gatewatch`, or the name of a function here.
"""

import contextlib
import hashlib
import io
import json
import sys

from django.apps import apps
from django.conf import settings
from django.db import connection
from PIL import Image

from apps.config.cli import main
from apps.config.installation import prepare_database, start_django
from apps.operations.backup import schemas

FIRST_RELEASE = ["accounts.0001_initial", "assets.0002_initial", "inspections.0001_initial"]


def demo():
    """The demo, assessed, with at least one photo and one issued report."""
    prepare_database()
    from apps.accounts.models import User
    from apps.assets.models import Site
    from apps.config.demo.loading import load_demo
    from apps.inspections.field.photos import add_photo
    from apps.jobs.services import run_job
    from apps.reliability.recompute import recompute
    from apps.reports.requests import ReportRequest
    from apps.reports.services import draft_report, issue_report

    load_demo()
    actor, site, jpeg = User.objects.get(username="administrator"), Site.objects.get(code="cedar-gorge"), io.BytesIO()
    Image.new("RGB", (64, 48), "teal").save(jpeg, "JPEG")
    add_photo(site=site, record_uid=site.records.first().uid, content=jpeg.getvalue(), actor=actor, caption="Łódź β")
    recompute(site.pk)
    report = draft_report(request=ReportRequest(kind="inspection"), actor=actor, site=site)
    run_job(report.job_id)
    run_job(issue_report(report=report, actor=actor).job_id)


def first_release():
    """A database as the first migrations left it, with a person and a site."""
    with schemas.all_or_nothing():
        schemas.migrate(FIRST_RELEASE)
    tables = schemas.tables_after(schemas.applied())
    owner = {"organisation_id": tables["accounts_organisation"].objects.create(name="River Power").pk}
    person = tables["accounts_user"].objects.create(username="ada", **owner)
    tables["assets_site"].objects.create(code="mill", name="Mill Dam", **owner).members.add(person.pk)


def everything():
    """Every row of every model, read through today's models, and the checksum of every file."""

    def plain(value):
        return hashlib.sha256(value).hexdigest() if isinstance(value, bytes | memoryview) else str(value)

    models = apps.get_models(include_auto_created=True)
    rows = {
        model._meta.label: sorted(model._base_manager.values(), key=lambda row: str([*row.values()][:1]))
        for model in models
    }
    paths = (path for path in settings.MEDIA_ROOT.rglob("*") if path.is_file())
    files = {path.relative_to(settings.MEDIA_ROOT).as_posix(): plain(path.read_bytes()) for path in paths}
    return json.loads(json.dumps({"rows": rows, "files": files}, default=plain))


def tables():
    return connection.introspection.table_names()


def add_person():
    """Its id shows whether numbering goes on after the restored rows."""
    from apps.accounts.models import Organisation, User

    return User.objects.create(username="new", organisation=Organisation.objects.first()).pk


def block_a_later_migration():
    connection.cursor().execute("CREATE TABLE reports_report (id integer)")


def unblock_it():
    connection.cursor().execute("DROP TABLE reports_report")


def from_the_future():
    connection.cursor().execute("INSERT INTO django_migrations VALUES (9999, 'assets', '9999_later', '2099-01-01')")


def command(arguments):
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        try:
            return [main(arguments), output.getvalue()]
        except SystemExit as error:
            return [1, f"{output.getvalue()}{error}"]


if __name__ == "__main__":
    start_django()
    results = [command(step) if isinstance(step, list) else globals()[step]() for step in json.loads(sys.argv[1])]
    print(f"\n{json.dumps(results)}")
