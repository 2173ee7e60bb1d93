from apps.assets.revisions import RECOMPUTE_TASK
from apps.jobs.celery import app
from apps.jobs.sweeps import every
from apps.reliability import recompute

recompute_site = app.task(recompute.recompute, name=RECOMPUTE_TASK)
every(seconds=20)(recompute.sweep)
