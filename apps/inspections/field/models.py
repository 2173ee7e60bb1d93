from django.db import models
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User
from apps.accounts.scoping import Scope, ScopedQuerySet
from apps.assets.models import Site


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
