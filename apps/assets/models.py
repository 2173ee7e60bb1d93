import datetime as dt

from django.db import models
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import Organisation, User
from apps.accounts.scoping import Scope, ScopedQuerySet
from apps.conditions.models import ConditionTable
from apps.description.site import today_in

# Copied from a site's latest structure on to its row, for lists and filters.
LISTED_FIELDS = ("name", "synthetic", "assumed", "dam_class", "availability_limit", "time_zone")


class Site(models.Model):
    """A spillway. Its hierarchy, test programme and assumptions are in its latest `Structure`."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="sites")
    code = models.CharField(max_length=80)
    name = models.CharField(max_length=200)
    synthetic = models.BooleanField(default=False)
    assumed = models.CharField(max_length=200, blank=True, default="", db_default="")
    dam_class = models.CharField(max_length=200, blank=True)
    availability_limit = models.FloatField(null=True)
    time_zone = models.CharField(max_length=200, default="UTC")

    members = models.ManyToManyField(User, related_name="sites", blank=True)  # of those who do not see all sites
    tables = models.ManyToManyField(ConditionTable, related_name="sites")  # all that it has ever named

    structure_version = models.PositiveIntegerField(default=0)
    revision = models.PositiveBigIntegerField(default=0)  # raised by every write that an assessment depends on
    changed_at = models.DateTimeField(default=timezone.now)
    stale_from = models.DateField(null=True)  # assessments from this date on are out of date

    scope = Scope(organisation="organisation", site="pk")
    objects = ScopedQuerySet.as_manager()

    class Meta:
        ordering = ["name", "pk"]
        constraints = [models.UniqueConstraint(fields=["organisation", "code"], name="site_code")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("site", args=[self.code])

    @property
    def today(self) -> dt.date:
        return today_in(self.time_zone)


class Structure(models.Model):
    """One version of a site's description without its tables and records. An edit adds the next."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="structures")
    version = models.PositiveIntegerField()
    definition = models.JSONField()
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["site", "version"], name="structure_version")]

    def __str__(self) -> str:
        return f"{self.site_id}, version {self.version}"
