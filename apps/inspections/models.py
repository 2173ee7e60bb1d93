from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User
from apps.accounts.scoping import Scope, ScopedQuerySet
from apps.assets.models import Site
from apps.description.records import AnyRecord
from apps.inspections.documents import read_record
from apps.presentation.text import day


class RecordQuerySet(ScopedQuerySet["Record"]):
    def effective(self) -> "RecordQuerySet":
        """The records that count: submitted, not superseded and not withdrawn."""
        return self.exclude(status=Record.Status.DRAFT).filter(superseded=False, withdrawn=False)


class Record(models.Model):
    """An inspection, a gate test or a repair.

    `content` is the whole record, as the site file writes it; the other columns repeat parts of it for queries. Once
    it is submitted, only a review adds to it.
    """

    class Kind(models.TextChoices):
        INSPECTION = "inspection"
        TEST = "test", "Gate test"
        REPAIR = "repair"

    class Status(models.TextChoices):
        DRAFT = "draft"
        SUBMITTED = "submitted"
        REVIEWED = "reviewed"

    site = models.ForeignKey(Site, models.PROTECT, related_name="records")
    uid = models.CharField(max_length=80)  # chosen by the sender, so that sending again adds nothing
    content = models.JSONField()
    fingerprint = models.CharField(max_length=64)  # of the content as it was sent
    structure_version = models.PositiveIntegerField()  # of the site when the record was made

    kind = models.CharField(max_length=20, choices=Kind)
    date = models.DateField()
    status = models.CharField(max_length=20, choices=Status)
    node = models.CharField(max_length=80, blank=True)
    test = models.CharField(max_length=80, blank=True)
    passed = models.BooleanField(null=True)
    rating_count = models.PositiveIntegerField(default=0)
    author_name = models.CharField(max_length=200, blank=True)
    amends = models.OneToOneField("self", models.PROTECT, null=True, related_name="amendment")
    withdrawn = models.BooleanField(default=False)
    superseded = models.BooleanField(default=False)

    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField(default=timezone.now)

    scope = Scope()
    objects = RecordQuerySet.as_manager()

    class Meta:
        ordering = ["-date", "-pk"]
        constraints = [models.UniqueConstraint(fields=["site", "uid"], name="record_uid")]
        indexes = [models.Index(fields=["site", "date"])]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} of {day(self.date)}"

    def get_absolute_url(self) -> str:
        return reverse("record", args=[self.site.code, self.uid])

    @cached_property
    def description(self) -> AnyRecord:
        return read_record(self.kind, self.content)
