from django.conf import settings

from apps.assets.revisions import RECOMPUTE_TASK
from apps.jobs.celery import app
from apps.jobs.sweeps import every
from apps.reliability import bands, recompute, uploads

KINDS = bands.BAND, uploads.OPEN_PSA  # importing them registers them

recompute_site = app.task(recompute.recompute, name=RECOMPUTE_TASK)
keep_up = app.task(recompute.keep_up, name=recompute.UPKEEP_TASK)
every(seconds=4 * settings.HEARTBEAT_SECONDS)(recompute.sweep)
every(seconds=3600)(uploads.forget_old_uploads)
