import json
from functools import cached_property
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User
from apps.accounts.scoping import Scope, ScopedQuerySet
from apps.assets.models import Site
from apps.errors import InputError
from apps.planning.engine.rehabilitation import Study, load_study


class StudyDraft(models.Model):
    """A study as it was typed, right or wrong. Each run keeps its own copy as its job's inputs."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="studies")
    title = models.CharField(max_length=200)
    text = models.TextField()  # JSON, as text because PostgreSQL's own type refuses some characters
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField(default=timezone.now)

    scope = Scope()
    objects = ScopedQuerySet.as_manager()

    class Meta:
        ordering = ["-saved_at"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.site.code, self.pk])

    @property
    def data(self) -> dict[str, Any]:
        return json.loads(self.text)

    @cached_property
    def checked(self) -> Study | InputError:
        """The study, or its first fault."""
        try:
            return load_study(self.data)
        except InputError as error:
            return error
