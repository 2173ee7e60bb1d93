import datetime as dt

from django.conf import settings
from django.utils import timezone

from apps.jobs import services
from apps.jobs.celery import app
from apps.jobs.models import Heartbeat
from apps.jobs.sweeps import every

run_job = app.task(services.run_job, name=services.RUN_TASK)
every(seconds=6 * settings.HEARTBEAT_SECONDS)(services.recover_jobs)


@every(seconds=3600)
def forget_dead_workers() -> None:
    Heartbeat.objects.filter(seen_at__lt=timezone.now() - dt.timedelta(days=1)).delete()
