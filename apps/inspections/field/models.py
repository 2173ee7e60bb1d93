from django.db import models
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User
from apps.accounts.scoping import Scope, ScopedQuerySet
from apps.assets.models import Site
from apps.inspections.models import Record

HELD_PREFIX = "held:"


class Attachment(models.Model):
    """Where a photo belongs. It names its record by id, because either of the two may arrive first."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="+")
    uid = models.CharField(max_length=80)  # chosen by the sender, so that sending again adds nothing
    record_uid = models.CharField(max_length=80)
    component = models.CharField(max_length=80, blank=True)  # empty for a photo of the record as a whole
    indicator = models.CharField(max_length=80, blank=True)
    caption = models.CharField(max_length=200, blank=True)
    sent_sha256 = models.CharField(max_length=64)  # of the bytes as they were sent

    scope = Scope()

    class Meta:
        abstract = True
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["site", "uid"], name="%(class)s_uid")]
        indexes = [models.Index(fields=["site", "record_uid"])]

    def __str__(self) -> str:
        return self.caption or "Photo"


class Photo(Attachment):
    """An upright JPEG and its thumbnail. The files are named by their checksums and never change."""

    sha256 = models.CharField(max_length=64)  # of `file`
    size = models.PositiveIntegerField()  # of `file`, in bytes
    width = models.PositiveIntegerField()
    height = models.PositiveIntegerField()
    file = models.FileField(max_length=200)
    thumbnail = models.FileField(max_length=200)
    added_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    added_at = models.DateTimeField(default=timezone.now)

    objects = ScopedQuerySet.as_manager()

    def get_absolute_url(self) -> str:
        return reverse("photo", args=[self.site.code, self.uid])

    @property
    def thumbnail_url(self) -> str:
        return reverse("photo-thumbnail", args=[self.site.code, self.uid])


class AwaitedPhoto(Attachment):
    """A line of a record's manifest whose photo is still on the device. It goes when the photo arrives."""

    size = models.PositiveIntegerField()  # as it will be sent, in bytes
    sender = models.ForeignKey(User, models.PROTECT, related_name="+")

    objects = ScopedQuerySet.as_manager()


class HeldRecord(models.Model):
    """Work from a device that could not be accepted as it was. It is kept as sent, and a reviewer settles it."""

    class Reason(models.TextChoices):
        CONFLICT = "conflict", "Two versions"
        INVALID = "invalid", "Not accepted"
        DRAFT = "draft", "Unfinished"

    class Outcome(models.TextChoices):
        AMENDMENT = "amendment", "Submitted as an amendment"
        SEPARATE = "separate", "Kept as a record of its own"
        DISMISSED = "dismissed", "Dismissed"
        OVERTAKEN = "overtaken", "Finished and sent from the device"

    site = models.ForeignKey(Site, models.PROTECT, related_name="+")
    uid = models.CharField(max_length=80)
    kind = models.CharField(max_length=20, choices=Record.Kind)
    content = models.TextField()  # JSON, as text because PostgreSQL's own type refuses some characters
    digest = models.CharField(max_length=64)  # so that sending again adds nothing
    structure_version = models.PositiveIntegerField()
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    reason = models.CharField(max_length=20, choices=Reason)
    cause = models.TextField()
    received_at = models.DateTimeField(default=timezone.now)

    outcome = models.CharField(max_length=20, choices=Outcome, blank=True)
    note = models.TextField(blank=True)
    settled_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    settled_at = models.DateTimeField(null=True)
    record = models.ForeignKey(Record, models.PROTECT, null=True, related_name="+")  # what it became

    scope = Scope()
    objects = ScopedQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["site", "uid", "digest"], name="held_record_digest")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} by {self.author}"

    def get_absolute_url(self) -> str:
        return reverse("held-record", args=[self.pk])

    @property
    def photo_key(self) -> str:
        """The `record_uid` of its photos. Until it becomes a record, that is one which no record can have."""
        return self.record.uid if self.record else f"{HELD_PREFIX}{self.pk}"
