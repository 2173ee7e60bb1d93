from functools import cached_property

from django.db import models
from django.db.models import Q
from django.utils import timezone

from apps.accounts.models import Organisation, User
from apps.accounts.scoping import Scope, ScopedQuerySet
from apps.description import schema
from apps.description.tables import Table


class ConditionTable(models.Model):
    """An organisation's own table, or one site's. The built-in ones are fixtures and have no rows."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    site = models.ForeignKey("assets.Site", models.PROTECT, null=True, related_name="local_tables")
    code = models.CharField(max_length=80)

    scope = Scope(organisation="organisation", shared=True)
    objects = ScopedQuerySet.as_manager()

    class Meta:
        ordering = ["code", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["organisation", "code"], condition=Q(site=None), name="shared_table_code"),
            models.UniqueConstraint(fields=["site", "code"], name="local_table_code"),
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def latest(self) -> "TableVersion":
        return list(self.versions.all())[-1]


class TableVersion(models.Model):
    """Never changed once saved, since ratings point at it."""

    table = models.ForeignKey(ConditionTable, models.PROTECT, related_name="versions")
    version = models.PositiveIntegerField()
    definition = models.JSONField()
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["version"]
        constraints = [models.UniqueConstraint(fields=["table", "version"], name="table_version")]

    def __str__(self) -> str:
        return self.description.ref

    @cached_property
    def description(self) -> Table:
        return schema.load(Table, self.definition)
