"""Stored results, all of which can be computed again from the records; and uploaded fault trees."""

import uuid
import zlib
from functools import cached_property
from io import BytesIO

from django.db import models
from django.utils import timezone

from apps.accounts.models import Organisation, User
from apps.accounts.scoping import Scope, ScopedQuerySet
from apps.assets.models import Site
from apps.description import schema
from apps.reliability import wording
from apps.reliability.engine.findings import Findings
from apps.reliability.engine.system import ScenarioResults
from apps.reliability.packing import PackedNodes

# Raise this when a release changes any stored result. The sweep then recomputes every site from its first record.
ENGINE_VERSION = 2
# Of sites: the outlook reflects every write, by this release's method.
CURRENT = models.Q(outlook__revision=models.F("revision"), outlook__engine_version=ENGINE_VERSION)


class Headline(models.Model):
    """The results of a site's top node, under their names in `NodeResult`."""

    mean_unavailability = models.FloatField()
    unavailability = models.FloatField()
    handbook_mean_unavailability = models.FloatField()
    ci_mean = models.FloatField(null=True)
    red_flags = models.PositiveIntegerField()
    incomplete = models.BooleanField()

    class Meta:
        abstract = True


HEADLINE_FIELDS = tuple(field.name for field in Headline._meta.fields)


class Assessment(Headline):
    """A site on the date of a record, or on the latest day for which it was refreshed."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="assessments")
    date = models.DateField()
    recorded = models.BooleanField()  # whether a record has this date
    inspected = models.BooleanField()
    structure_version = models.PositiveIntegerField()  # holds the assumptions that were used
    packed_nodes = models.BinaryField()
    stored_scenarios = models.JSONField(null=True)  # on the dates of inspections, and on the latest day

    scope = Scope()
    objects = ScopedQuerySet.as_manager()

    class Meta:
        ordering = ["date"]
        constraints = [models.UniqueConstraint(fields=["site", "date"], name="one_assessment_a_day")]

    def __str__(self) -> str:
        return f"Assessment of {self.date}"

    @cached_property
    def nodes(self) -> PackedNodes:
        return PackedNodes(bytes(self.packed_nodes))

    @cached_property
    def scenarios(self) -> ScenarioResults | None:
        return schema.load(ScenarioResults, self.stored_scenarios) if self.stored_scenarios else None


class Outlook(Headline):
    """A site as it stands: its latest headline, what lies behind it, and its curves."""

    site = models.OneToOneField(Site, models.CASCADE, primary_key=True, related_name="outlook")
    revision = models.PositiveBigIntegerField()  # of the site
    engine_version = models.PositiveSmallIntegerField()
    as_of = models.DateField()
    computed_at = models.DateTimeField(default=timezone.now)
    failed_tests = models.PositiveIntegerField()
    stored_findings = models.JSONField()
    curves = models.JSONField()  # model → `trend.Curve`

    scope = Scope()
    objects = ScopedQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Outlook from {self.as_of}"

    @cached_property
    def findings(self) -> Findings:
        return schema.load(Findings, self.stored_findings)

    @property
    def verdict(self) -> wording.Verdict:
        return wording.verdict(
            self.mean_unavailability,
            self.site.availability_limit,
            red_flags=self.red_flags,
            incomplete=self.incomplete,
            failed_tests=self.failed_tests,
        )

    @property
    def behind(self) -> bool:
        """Whether the site has changed since."""
        return self.revision < self.site.revision or self.engine_version != ENGINE_VERSION


class Attempt(models.Model):
    """A recompute under way. One that outlives its worker shows what the worker died of."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="+")
    revision = models.PositiveBigIntegerField()
    worker = models.CharField(max_length=200)

    def __str__(self) -> str:
        return f"Recompute of site {self.site_id} by {self.worker}"


class Failure(models.Model):
    """A site whose last recompute failed."""

    site = models.OneToOneField(Site, models.CASCADE, primary_key=True, related_name="failure")
    revision = models.PositiveBigIntegerField()
    cause = models.TextField()
    attempts = models.PositiveIntegerField(default=0)
    retry_at = models.DateTimeField()

    scope = Scope()
    objects = ScopedQuerySet.as_manager()

    def __str__(self) -> str:
        return self.cause


class OpenPsaUpload(models.Model):
    """The files of one Open-PSA model, kept for a while so that it can be analysed again."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    owner = models.ForeignKey(User, models.PROTECT, related_name="+")
    listing = models.JSONField()  # each file's name and size
    packed = models.BinaryField()  # their contents, one after another, deflated
    created_at = models.DateTimeField(default=timezone.now)

    scope = Scope(organisation="organisation", site=None, owner="owner")
    objects = ScopedQuerySet.as_manager()

    def __str__(self) -> str:
        return ", ".join(name for name, _ in self.listing)

    def files(self) -> list[tuple[str, bytes]]:
        contents = BytesIO(zlib.decompress(self.packed))
        return [(name, contents.read(size)) for name, size in self.listing]
