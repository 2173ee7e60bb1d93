"""100,000 synthetic ratings from a file into the database, through the same jobs as the page; then the recompute.

It also reads the workbook's cells beside openpyxl, and creates sites from the inventory's rows.
"""

import datetime as dt
import io
import random
import time
from contextlib import contextmanager
from itertools import count, islice

import openpyxl

from apps import tabular
from apps.assets.builder import Layout, build_site
from apps.exchange.sheets import inspections, write_sheets
from tests.benchmarks.setting import administrator, one_computer

DAMS = 100
RATINGS = 100_000
HEADER = ["date", "component", "indicator", "state", "inspector", "comment"]


def history(site):
    chance = random.Random(1)
    for week in count():
        day = dt.date(1980, 1, 1) + dt.timedelta(weeks=week)
        for node in site.nodes:
            for each in site.table_index[node.table].indicators if node.table else []:
                comment = f"Synthetic remark {chance.random()}" if chance.random() < 0.2 else ""
                yield [day, node.code, each.code, chance.choice(each.states).code, "A. Tester", comment]


@contextmanager
def timed(label, target=""):
    wall, cpu = time.perf_counter(), time.process_time()
    yield
    print(
        f"{label:<48}{time.perf_counter() - wall:7.2f} s ({time.process_time() - cpu:.2f} s of CPU)  {target}",
        flush=True,
    )


def upload_and_confirm(kind, content, user, site=None):
    """The outcome, and how many times its two jobs stored their progress."""
    from django.db import connection

    from apps.exchange import uploads
    from apps.exchange.imports.outcomes import ImportOptions
    from apps.jobs.services import run_job

    reports = []

    def watch(execute, sql, *rest):
        reports.append(sql.startswith('UPDATE "jobs_job" SET "progress"'))
        return execute(sql, *rest)

    with connection.execute_wrapper(watch):
        given = {"file": io.BytesIO(content), "name": "synthetic", "options": ImportOptions()}
        upload = uploads.start_import(kind=kind, actor=user, site=site, **given)
        run_job(str(upload.job_id))
        upload.refresh_from_db()
        if uploads.outcome_so_far(upload).adds:
            run_job(str(uploads.confirm_import(upload=upload).job_id))
            upload.refresh_from_db()
    return uploads.outcome_so_far(upload), sum(reports)


def measure():
    from django.db.models import Sum

    from apps.exchange.exports import sheet_download
    from apps.exchange.services import import_site
    from apps.reliability.recompute import recompute, sites_behind

    user = administrator()
    for format in ("csv", "xlsx"):
        built = build_site(Layout(gates=8), code=format, name="Synthetic", commissioned=dt.date(1970, 1, 1))
        site = import_site(description=built, actor=user)
        content = write_sheets([tabular.Sheet("Ratings", HEADER, list(islice(history(built), RATINGS)))], format)
        with timed(f"{format}: upload, preview and import", "target: under 30 s"):
            outcome, reports = upload_and_confirm("inspections", content, user, site)
        assert site.records.aggregate(total=Sum("rating_count"))["total"] == RATINGS
        print(f"{format}: {RATINGS:,} ratings in {outcome.new} inspections, with {reports} reports of progress")
    with timed("recompute afterwards"):
        recompute(site.pk)
    assert site not in sites_behind()
    with timed("xlsx: export"):
        exported = sheet_download(site, "inspections", "xlsx").content
    with timed("xlsx: find that the export adds nothing"):
        again, _ = upload_and_confirm("inspections", exported, user, site)
    assert (again.present, again.new, again.errors) == (outcome.new, 0, ())
    with timed("xlsx: read the cells"):
        tabular.read(content, inspections.COLUMNS)
    with timed("xlsx: read the cells with openpyxl (peer)"):
        list(openpyxl.load_workbook(io.BytesIO(content), read_only=True).active.values)
    dams = [[f"Synthetic {number}", f"ZZ{number:05}", 1 + number % 4] for number in range(DAMS)]
    with timed(f"inventory: create {DAMS} sites"):
        outcome, _ = upload_and_confirm("nid", tabular.to_csv(["Dam Name", "NID ID", "Gates"], dams), user)
    assert len(outcome.sites) == DAMS


def main():
    with one_computer():
        measure()


if __name__ == "__main__":
    main()
