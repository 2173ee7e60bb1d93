import uuid

from django.db import models
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import Organisation, User
from apps.accounts.scoping import Scope, ScopedQuerySet
from apps.assets.models import Site
from apps.inspections.models import Record
from apps.jobs.models import Job
from apps.presentation.text import day


class Paper(models.TextChoices):
    LETTER = "letter"
    A4 = "a4", "A4"


class Letterhead(models.Model):
    """How an organisation's PDFs look."""

    organisation = models.OneToOneField(Organisation, models.CASCADE, primary_key=True, related_name="+")
    logo = models.BinaryField(default=bytes)  # a PNG that Gatewatch encoded itself
    paper = models.CharField(max_length=10, choices=Paper, default=Paper.LETTER)

    def __str__(self) -> str:
        return f"Letterhead of {self.organisation}"


class Report(models.Model):
    """A PDF from its request on. Once it is issued, only the fields that say it is superseded ever change."""

    class Kind(models.TextChoices):
        CONDITION = "condition", "Condition and availability report"
        INSPECTION = "inspection", "Inspection report"
        STATEMENT = "statement", "Annual gate operation and standby power statement"
        PORTFOLIO = "portfolio", "Portfolio summary"

    class Status(models.TextChoices):
        REQUESTED = "requested"  # its job has not made the draft, and may have failed to
        DRAFT = "draft"
        ISSUED = "issued"
        SUPERSEDED = "superseded"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="reports")
    kind = models.CharField(max_length=20, choices=Kind)
    start = models.DateField()
    end = models.DateField()
    record = models.ForeignKey(Record, models.PROTECT, null=True, related_name="+")  # of an inspection report
    regulator_inspection = models.DateField(null=True)  # that a statement is for
    paper = models.CharField(max_length=10, choices=Paper)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    author_name = models.CharField(max_length=200)
    drafted_on = models.DateField()
    created_at = models.DateTimeField(default=timezone.now)

    status = models.CharField(max_length=20, choices=Status, default=Status.REQUESTED)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")  # the latest: drafting or issuing
    notices = models.JSONField(default=list)  # of its first page: text, tone and title
    draft_sha256 = models.CharField(max_length=64, blank=True, db_index=True)
    file = models.FileField(max_length=200, blank=True)  # the draft, and then the issued report
    sha256 = models.CharField(max_length=64, blank=True, db_index=True)  # of `file`
    size = models.PositiveBigIntegerField(default=0)

    number = models.CharField(max_length=40, blank=True)
    issued_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    issued_by_name = models.CharField(max_length=200, blank=True)
    issued_on = models.DateField(null=True)
    inputs_file = models.FileField(max_length=200, blank=True)
    inputs_sha256 = models.CharField(max_length=64, blank=True)

    superseded_at = models.DateTimeField(null=True)
    superseded_reason = models.TextField(blank=True)
    superseded_by = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")

    scope = Scope(organisation="organisation", owner="author")
    objects = ScopedQuerySet.as_manager()

    class Meta:
        ordering = ["-created_at"]
        constraints = [
            models.UniqueConstraint(
                fields=["organisation", "number"], condition=~models.Q(number=""), name="report_number"
            )
        ]

    def __str__(self) -> str:
        return f"{self.number} {self.get_kind_display()}".strip()

    def get_absolute_url(self) -> str:
        return reverse("report", args=[self.pk])

    @property
    def period(self) -> str:
        return day(self.end) if self.start == self.end else f"{day(self.start)} to {day(self.end)}"

    @property
    def working(self) -> bool:
        """Whether a job is drafting or issuing it."""
        return self.job is not None and self.job.active and not self.number


class Coverage(models.Model):
    """A site as it stood when a report read it. Whatever was saved after `changed_at` is not in the report."""

    report = models.ForeignKey(Report, models.CASCADE, related_name="coverage")
    site = models.ForeignKey(Site, models.PROTECT, related_name="coverage")
    revision = models.PositiveBigIntegerField()
    structure_version = models.PositiveIntegerField()
    changed_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["report", "site"], name="coverage_site")]

    def __str__(self) -> str:
        return f"Site {self.site_id} at revision {self.revision}"
