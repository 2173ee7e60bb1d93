"""The manager's pages at 1,000 sites, from the request to the last byte.

One synthetic site with ten years of history is assessed. The rest are copies of its stored results with figures drawn
at random, since the pages read nothing else.
"""

import datetime as dt
import random
import statistics
import time
from functools import partial

from tests.benchmarks.setting import administrator, one_computer, signed_in
from tests.factories import copy

SITES, RUNS, TARGET_MS = 1000, 9, 300
PAGES = ("/", "/?sort=overdue&show=flags&page=2", "/?q=dam+7", "/due/", "/deficiencies/", "/api/v1/portfolio/")
EXPORTS = ("/?export=sites.csv", "/?export=sites.xlsx")


def first_site():

    from apps.config.demo.synthetic import synthetic_site
    from apps.description.site import today_in
    from apps.exchange.services import import_site
    from apps.reliability.recompute import recompute

    user = administrator()
    description = synthetic_site(code="first", gates=2, years=10, seed=1, today=today_in("Etc/GMT+12"))
    site = import_site(description=description, actor=user)
    recompute(site.pk)
    return user, type(site).objects.get()


def add_copies(site, numbers):
    from apps.programme.models import Deficiency

    rng, items, rows = random.Random(1), list(site.due_items.all()), {}
    zones = ("America/Toronto", "America/Vancouver", "Europe/Oslo", "Australia/Hobart")
    sites = [copy(site, code=f"dam-{each}", name=f"Dam {each}", time_zone=rng.choice(zones)) for each in numbers]

    def day():
        return site.today + dt.timedelta(rng.randint(-100, 600))

    for each in type(site).objects.bulk_create(sites):
        flags = rng.choice([0, 0, 1, 5])
        for row in [
            copy(site.outlook, site_id=each.pk, mean_unavailability=10 ** rng.uniform(-5, -1), red_flags=flags),
            copy(site.summary, site_id=each.pk),
            *(copy(item, site_id=each.pk, due_on=day()) for item in items),
            *(
                Deficiency(site=each, number=n, kind="red-flag", key=n, title="Worn", found_on=site.today, due_on=day())
                for n in range(1, flags + 1)
            ),
        ]:
            rows.setdefault(type(row), []).append(row)
    for model, group in rows.items():
        model.objects.bulk_create(group, batch_size=200)


def queries_of(client, path):
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    with CaptureQueriesContext(connection) as queries:
        assert client.get(path).status_code == 200
    return len(queries)


def milliseconds(request):
    walls, cpus = [], []
    for _ in range(RUNS):
        wall, cpu = time.perf_counter(), time.process_time()
        request()
        walls.append(time.perf_counter() - wall)
        cpus.append(time.process_time() - cpu)
    return statistics.median(walls) * 1000, statistics.median(cpus) * 1000


def measure():

    user, site = first_site()
    client = signed_in(user)
    add_copies(site, range(1, 10))
    few = {path: queries_of(client, path) for path in (*PAGES, *EXPORTS)}
    add_copies(site, range(10, SITES))
    for path, before in few.items():
        queries = queries_of(client, path)
        wall, cpu = milliseconds(partial(client.get, path))
        target = f"target {TARGET_MS} ms" if path in PAGES else "no target"
        print(f"{path:36} {wall:5.0f} ms ({cpu:.0f} ms of CPU; {target}), {queries} queries ({before} at 10 sites)")


def main():
    with one_computer():
        print(f"{SITES:,} sites on SQLite, median of {RUNS}")
        measure()


if __name__ == "__main__":
    main()
