from functools import cached_property

from django.db import models
from django.urls import reverse

from apps.accounts.scoping import ScopedQuerySet
from apps.assets.drafts import Draft
from apps.assets.models import Site
from apps.errors import InputError
from apps.planning.engine.rehabilitation import Study, load_study


class StudyDraft(Draft):
    site = models.ForeignKey(Site, models.PROTECT, related_name="studies")

    objects = ScopedQuerySet.as_manager()
    noun, title_key = "study", "title"

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.site.code, self.pk])

    @cached_property
    def checked(self) -> Study | InputError:
        """The study, or its first fault."""
        try:
            return load_study(self.data | {"site": self.site.code})
        except InputError as error:
            return error
