"""Serialising the writes to a site, and making sure that each is followed by a recompute."""

import datetime as dt

from django.db import transaction
from django.utils import timezone

from apps.assets.models import Site
from apps.jobs.celery import enqueue

RECOMPUTE_TASK = "gatewatch.recompute"
THE_BEGINNING = dt.date(1, 1, 1)


def lock(site: Site) -> None:
    """Hold the site until the transaction ends, and refresh it. On SQLite the transaction itself is the lock."""
    site.refresh_from_db(from_queryset=Site.objects.select_for_update(no_key=True))


def mark_changed(site: Site, *, since: dt.date = THE_BEGINNING) -> None:
    """Save a locked site with its assessments from `since` on marked out of date, and queue their recompute."""
    assert transaction.get_connection().in_atomic_block
    site.revision += 1
    site.changed_at = timezone.now()
    site.stale_from = min(site.stale_from or since, since)
    site.save()
    enqueue(RECOMPUTE_TASK, site.pk)
