from functools import cached_property

from django.db import models

from apps.accounts.models import User
from apps.accounts.scoping import Scope, ScopedQuerySet
from apps.assets.models import Site
from apps.description import schema
from apps.planning.engine.criticality import Worksheet


class StoredWorksheet(models.Model):
    """A component's failure-mode worksheet. One that has none uses the starter modes."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="worksheets")
    component = models.CharField(max_length=80)
    definition = models.JSONField()
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField(auto_now=True)

    scope = Scope()
    objects = ScopedQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["site", "component"], name="one_worksheet_a_component")]

    def __str__(self) -> str:
        return f"Worksheet of {self.component}"

    @cached_property
    def description(self) -> Worksheet:
        return schema.load(Worksheet, self.definition)
