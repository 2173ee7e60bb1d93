import uuid
from pathlib import Path

from django.db import models
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import Organisation, User
from apps.accounts.scoping import Scope, ScopedQuerySet
from apps.assets.models import Site
from apps.jobs.models import Job
from apps.web.files import stored_path

UPLOADS = ".uploads"  # under MEDIA_ROOT; the dot keeps it out of backups


class UploadQuerySet(ScopedQuerySet["Upload"]):
    def visible_to(self, user: User) -> "UploadQuerySet":
        """Nobody else may answer for a file, or confirm it."""
        return super().visible_to(user).filter(owner=user)


class Upload(models.Model):
    """A file between its upload and its import. `job` is its latest preview, or the import itself."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="+")
    owner = models.ForeignKey(User, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20)
    name = models.CharField(max_length=200)
    job = models.ForeignKey(Job, models.CASCADE, related_name="+")
    touched_at = models.DateTimeField(default=timezone.now)

    scope = Scope(organisation="organisation", owner="owner")
    objects = UploadQuerySet.as_manager()

    class Meta:
        ordering = ["-touched_at"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return (
            reverse("site-upload", args=[self.site.code, self.pk]) if self.site else reverse("upload", args=[self.pk])
        )

    @property
    def folder(self) -> Path:
        return stored_path(f"{UPLOADS}/{self.pk}")

    @property
    def path(self) -> Path:
        return self.folder / "content"
