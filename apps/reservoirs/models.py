from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User
from apps.accounts.scoping import Scope, ScopedQuerySet
from apps.assets.drafts import Draft
from apps.assets.models import Site
from apps.description import schema
from apps.errors import InputError
from apps.reservoirs.engine.records import InflowRecord
from apps.reservoirs.engine.setup import Setup


class SetupDraft(Draft):
    site = models.ForeignKey(Site, models.PROTECT, related_name="reservoir_setups")

    objects = ScopedQuerySet.as_manager()
    noun, title_key = "reservoir set-up", "name"

    def get_absolute_url(self) -> str:
        return reverse("setup", args=[self.site.code, self.pk])

    @cached_property
    def checked(self) -> Setup | InputError:
        """The set-up, or its first fault."""
        try:
            return schema.load(Setup, self.data)
        except InputError as error:
            return error


class StoredInflow(models.Model):
    """A daily record. It never changes, since runs name it by its code."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="inflows")
    code = models.CharField(max_length=80, unique=True)
    name = models.CharField(max_length=200)
    summary = models.TextField()  # its span and its gaps
    synthetic = models.BooleanField(default=False)
    content = models.JSONField()
    added_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    added_at = models.DateTimeField(default=timezone.now)

    scope = Scope()
    objects = ScopedQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    @cached_property
    def record(self) -> InflowRecord:
        return schema.load(InflowRecord, self.content)
