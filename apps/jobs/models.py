import datetime as dt
import uuid

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import Organisation, User
from apps.accounts.scoping import Scope, ScopedQuerySet

SILENCE = dt.timedelta(seconds=12 * settings.HEARTBEAT_SECONDS)  # after which a worker is taken for dead


class Job(models.Model):
    """One run of an analysis, an import or a report. It keeps its inputs, random seed among them, and its result."""

    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    site = models.ForeignKey("assets.Site", models.PROTECT, null=True, related_name="jobs")
    owner = models.ForeignKey(User, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=40)
    title = models.CharField(max_length=300)
    subject = models.CharField(max_length=100, blank=True)  # what it is a run of, such as a study's id
    inputs = models.JSONField()
    as_of = models.DateField()
    site_revision = models.PositiveBigIntegerField(null=True)  # that the result was computed from

    status = models.CharField(max_length=20, choices=Status, default=Status.QUEUED)
    progress = models.FloatField(default=0)
    message = models.TextField(blank=True)  # the present step, or why it failed
    result = models.JSONField(null=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    worker = models.CharField(max_length=200, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)

    scope = Scope(organisation="organisation", owner="owner")
    objects = ScopedQuerySet.as_manager()

    class Meta:
        ordering = ["-created_at"]
        indexes = [models.Index(fields=["status"]), models.Index(fields=["site", "kind"])]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("job", args=[self.pk])

    @property
    def active(self) -> bool:
        return self.status in ACTIVE

    @property
    def outdated(self) -> bool:
        """Whether the site has changed since this result."""
        return self.site is not None and self.site_revision is not None and self.site.revision > self.site_revision


ACTIVE = (Job.Status.QUEUED, Job.Status.RUNNING)


class Heartbeat(models.Model):
    """When a worker was last alive."""

    worker = models.CharField(max_length=200, primary_key=True)
    queues = models.JSONField(default=list)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.worker

    @classmethod
    def alive(cls) -> "models.QuerySet[Heartbeat]":
        return cls.objects.filter(seen_at__gte=timezone.now() - SILENCE)


class SweepTurn(models.Model):
    """When a sweep is next due. The worker that moves it on is the one that runs it."""

    name = models.CharField(max_length=200, primary_key=True)
    due_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
