"""Synthetic portfolios of any size, on PostgreSQL.

A few distinct sites go in through the services and are assessed. The rest are copies of all their rows, made inside the
database, which takes seconds where importing and assessing each would take half an hour.
"""

import datetime as dt

from django.apps import apps
from django.db import connection, transaction

from apps.assets.models import Site
from apps.config.demo.synthetic import synthetic_site
from apps.description.site import today_in
from apps.exchange.services import import_site
from apps.inspections.services import submit_record
from apps.reliability.recompute import recompute
from tests.factories import brake

ORIGINALS = 5
RATINGS_PER_SITE = 5000


def add_originals(user):
    """Sites of two to six gates, each with as many yearly inspections as bring it to 5,000 ratings.

    Two have a slipping brake and one is overdue, so that the lists of work are as full as an owner's.
    """
    for number in range(ORIGINALS):
        given = {"code": f"dam-{number}", "gates": 2 + number, "seed": number}
        given["today"] = today_in("Etc/GMT+12") - dt.timedelta(days=400 * (number == 1))
        ratings = sum(map(len, synthetic_site(years=1, **given).inspections[0].ratings.values()))
        description = synthetic_site(years=-(-RATINGS_PER_SITE // ratings), **given)
        site = import_site(description=description, actor=user)
        if number in (0, 2):
            submit_record(site=site, record=brake(days=1), actor=user)
        recompute(site.pk)


def grow_to(count):
    _add_copies(count)
    connection.cursor().execute("VACUUM ANALYZE")  # or the server would do it while it is being timed


@transaction.atomic
def _add_copies(count):
    originals = list(Site.objects.order_by("pk")[:ORIGINALS])
    numbers = range(Site.objects.count(), count)
    for position, original in enumerate(originals):
        values = Site.objects.filter(pk=original.pk).values().get() | {"id": None}
        wanted = (number for number in numbers if number % ORIGINALS == position)
        made = Site.objects.bulk_create(Site(**values | {"code": f"dam-{n}", "name": f"Dam {n}"}) for n in wanted)
        for model in apps.get_models():
            _copy_rows(model, original, [site.pk for site in made])


def _copy_rows(model, original, site_ids):
    columns = [field.column for field in model._meta.concrete_fields if field.column != "id"]
    if "site_id" in columns and model._meta.label != "programme.Message":
        others = ", ".join(f'"{name}"' for name in columns if name != "site_id")
        table = model._meta.db_table
        query = f"INSERT INTO {table} (site_id, {others}) SELECT copy, {others} FROM {table}, unnest(%s::bigint[]) copy"
        connection.cursor().execute(f"{query} WHERE site_id = %s ORDER BY copy", [site_ids, original.pk])
