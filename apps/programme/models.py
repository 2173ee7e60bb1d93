"""What a dam-safety programme keeps beside the records: its rules, its timetable, its deficiencies and its mail."""

from django.db import models
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import Organisation, User
from apps.accounts.scoping import Scope, ScopedQuerySet
from apps.assets.models import Site
from apps.inspections.models import Record


class OwnRuleSet(models.Model):
    """An organisation's rules. They take the place of a built-in set of the same code."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    code = models.CharField(max_length=80)
    definition = models.JSONField()  # a `RuleSet`

    scope = Scope(organisation="organisation", site=None)
    objects = ScopedQuerySet.as_manager()

    class Meta:
        ordering = ["code"]
        constraints = [models.UniqueConstraint(fields=["organisation", "code"], name="rule_set_code")]

    def __str__(self) -> str:
        return self.code


class Setup(models.Model):
    """What people have said about a site's programme. A site without one is on the defaults."""

    site = models.OneToOneField(Site, models.CASCADE, primary_key=True, related_name="programme_setup")
    equipment = models.JSONField(null=True)  # an `Equipment`
    defaults_then = models.JSONField(null=True)  # the default `Equipment` when that was chosen
    lead = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")  # owns its new deficiencies

    scope = Scope()
    objects = ScopedQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Programme of site {self.site_id}"


class Summary(models.Model):
    """What the portfolio shows of a site beside its outlook. It is written with each outlook."""

    site = models.OneToOneField(Site, models.CASCADE, primary_key=True, related_name="summary")
    trend = models.JSONField()  # [day number, mean unavailability] at even steps
    year_ago = models.FloatField(null=True)  # the headline then
    last_inspection = models.DateField(null=True)
    compliance = models.CharField(max_length=20)  # an `Overall`
    below_limit = models.BooleanField()
    stale = models.BooleanField(default=False)  # the rules have changed since

    scope = Scope()
    objects = ScopedQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Summary of site {self.site_id}"


class DueItem(models.Model):
    """The next inspection or test of one kind. The row stays as its date moves on, and so does its assignee."""

    class Kind(models.TextChoices):
        INSPECTION = "inspection"
        TEST = "test"
        RULE = "rule", "Compliance rule"

    site = models.ForeignKey(Site, models.CASCADE, related_name="due_items")
    kind = models.CharField(max_length=20, choices=Kind)
    code = models.CharField(max_length=170)
    name = models.CharField(max_length=200)
    detail = models.TextField(blank=True)
    last_done = models.DateField(null=True)
    due_on = models.DateField(null=True)  # none while it is not called for
    assignee = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    sequence = models.PositiveIntegerField(default=0)  # raised by each change, for calendars
    changed_at = models.DateTimeField(default=timezone.now)

    scope = Scope()
    objects = ScopedQuerySet.as_manager()

    class Meta:
        ordering = ["due_on", "pk"]
        constraints = [models.UniqueConstraint(fields=["site", "kind", "code"], name="due_item_code")]
        indexes = [models.Index(fields=["due_on", "id"], name="due_item_order")]

    def __str__(self) -> str:
        return self.name


class Deficiency(models.Model):
    """A red flag or a failed test, followed until a manager closes it."""

    class Kind(models.TextChoices):
        RED_FLAG = "red-flag", "Red flag"
        FAILED_TEST = "failed-test", "Failed test"

    class Decision(models.TextChoices):
        REPAIR = "repair"
        MONITOR = "monitor"
        ACCEPT = "accept"

    site = models.ForeignKey(Site, models.PROTECT, related_name="deficiencies")
    number = models.PositiveIntegerField()  # within its site
    kind = models.CharField(max_length=20, choices=Kind)
    key = models.CharField(max_length=300)  # tells the same finding from one outlook to the next
    node = models.CharField(max_length=80)
    title = models.TextField()
    detail = models.TextField(blank=True)
    ci_mean = models.FloatField(null=True)  # the middle of the range of a red flag's state
    found_on = models.DateField()
    record = models.ForeignKey(Record, models.PROTECT, null=True, related_name="+")
    opened_at = models.DateTimeField(default=timezone.now)
    cleared_on = models.DateField(null=True)  # since when the records no longer show the finding

    owner = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    due_on = models.DateField()
    decision = models.CharField(max_length=20, choices=Decision, blank=True)
    reason = models.TextField(blank=True)
    reported_on = models.DateField(null=True)  # to the regulator

    closed_on = models.DateField(null=True)
    closed_by_name = models.CharField(max_length=200, blank=True)
    evidence = models.TextField(blank=True)
    evidence_record = models.ForeignKey(Record, models.PROTECT, null=True, related_name="+")

    sequence = models.PositiveIntegerField(default=0)  # raised by each change, for calendars and stale forms
    changed_at = models.DateTimeField(default=timezone.now)

    scope = Scope()
    objects = ScopedQuerySet.as_manager()

    class Meta:
        ordering = ["due_on", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["site", "number"], name="deficiency_number"),
            models.UniqueConstraint(
                fields=["site", "key"], condition=models.Q(closed_on=None), name="one_open_deficiency_a_finding"
            ),
        ]
        indexes = [models.Index(fields=["due_on", "id"], condition=models.Q(closed_on=None), name="deficiency_order")]

    def __str__(self) -> str:
        return f"{self.reference} {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("deficiency", args=[self.site.code, self.number])

    @property
    def reference(self) -> str:
        return f"D-{self.number}"

    @property
    def overdue(self) -> bool:
        return self.closed_on is None and self.due_on < self.site.today


class Topic(models.TextChoices):
    RED_FLAG = "red-flag", "A new red flag"
    FAILED_TEST = "failed-test", "A failed test"
    LIMIT = "limit", "A site falls below its availability limit"
    DIGEST = "digest", "A weekly digest of what is overdue"


class Subscription(models.Model):
    """How one person wants to be told. Without one, they get what their role gets."""

    user = models.OneToOneField(User, models.CASCADE, primary_key=True, related_name="subscription")
    topics = models.JSONField(null=True)
    digest_week = models.DateField(null=True)  # the Monday of the last week for which a digest was considered
    calendar_digest = models.CharField(max_length=64, null=True, unique=True)  # of the secret in the feed's address

    def __str__(self) -> str:
        return f"Subscription of user {self.user_id}"


class Message(models.Model):
    """The outbox. A row is written in the transaction of its event, and there is one for each event and person."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        SENDING = "sending"
        SENT = "sent"
        FAILED = "failed"
        DROPPED = "dropped"  # its reader lost access, or opted out, before it went

    recipient = models.ForeignKey(User, models.CASCADE, related_name="+")
    event = models.CharField(max_length=200)
    topic = models.CharField(max_length=20, choices=Topic)
    sites = models.JSONField()  # the ids of those that it speaks of
    subject = models.CharField(max_length=300)
    body = models.TextField()
    status = models.CharField(max_length=20, choices=Status, default=Status.WAITING)
    attempts = models.PositiveIntegerField(default=0)
    cause = models.CharField(max_length=300, blank=True)  # of the last failure
    created_at = models.DateTimeField(default=timezone.now)
    next_at = models.DateTimeField(default=timezone.now)  # when to try it, or when it was last tried

    scope = Scope(organisation="recipient__organisation", site=None)
    objects = ScopedQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["recipient", "event"], name="one_message_an_event")]
        indexes = [models.Index(fields=["status", "next_at"])]

    def __str__(self) -> str:
        return self.subject
