"""From a record to the site's page, on a ten-gate site with 30 annual inspections. The PDF is in `bench_reports`."""

import datetime as dt
import resource
import sys
from dataclasses import replace

from tests.benchmarks.setting import administrator, one_computer, seconds, signed_in


def measure(user, runs_per_year):
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    from apps.config.demo.synthetic import synthetic_site
    from apps.description.site import today_in
    from apps.exchange.services import import_site
    from apps.inspections.services import submit_record
    from apps.reliability.recompute import recompute

    today = today_in("Etc/GMT+12")
    code = f"ten-{runs_per_year}"
    made = synthetic_site(code=code, gates=10, years=30, seed=1, today=today, generator_runs_per_year=runs_per_year)
    site = import_site(description=made, actor=user)
    whole = seconds(lambda: recompute(site.pk))
    print(f"{len(made.hierarchy.components)} components, {site.assessments.count()} dates")
    print(f"  whole history      {whole:6.2f} s   target 5 s")

    times = []
    for days in (2, 1, 0):
        inspection = replace(made.inspections[-1], id=None, date=today - dt.timedelta(days))
        submit_record(site=site, record=inspection, actor=user)
        times.append(seconds(lambda: recompute(site.pk)))
    print(f"  a new inspection   {sorted(times)[1]:6.2f} s   target 1 s (median of 3)")

    client = signed_in(user)
    times = sorted(seconds(lambda: client.get(f"/sites/{code}/")) for _ in range(11))
    with CaptureQueriesContext(connection) as queries:
        assert "Headline" in client.get(f"/sites/{code}/").text
    print(f"  the site's page    {times[5] * 1000:6.0f} ms  target 200 ms (median of 11), {len(queries)} queries")


def main():
    with one_computer():
        user = administrator()
        for runs_per_year, tests in [(2, "twice a year"), (12, "monthly")]:
            print(f"Generator tested {tests}: ", end="")
            measure(user, runs_per_year)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"Peak memory {megabytes:.0f} MB, target 400 MB")


if __name__ == "__main__":
    main()
