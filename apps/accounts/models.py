from typing import ClassVar

from django.contrib.auth import models as auth
from django.db import models
from django.utils import timezone

from apps.accounts.roles import CAPABILITIES, Capability, Role
from apps.accounts.scoping import Scope, ScopedQuerySet


class Organisation(models.Model):
    """A dam owner. Nothing is shared between two of them."""

    name = models.CharField(max_length=200, unique=True)

    def __str__(self) -> str:
        return self.name


class UserManager(auth.UserManager["User"]):
    def visible_to(self, user: "User") -> ScopedQuerySet["User"]:
        return ScopedQuerySet(self.model).visible_to(user)


class User(auth.AbstractUser):
    # Empty only for an account made by `createsuperuser`, which can see nothing.
    organisation = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="users")
    role = models.CharField(max_length=20, choices=Role, default=Role.INSPECTOR)
    name = models.CharField("full name", max_length=200, blank=True)
    all_sites = models.BooleanField(default=True, help_text="Otherwise only the sites that list them as a member.")
    first_name = last_name = None  # type: ignore[assignment]

    scope = Scope(organisation="organisation", site=None)
    objects: ClassVar[UserManager] = UserManager()

    def __str__(self) -> str:
        return self.name or self.username

    def get_full_name(self) -> str:
        return str(self)

    def get_short_name(self) -> str:
        return str(self)

    @property
    def employer(self) -> Organisation:
        """The organisation, which every user who has any capability has."""
        assert self.organisation is not None
        return self.organisation

    @property
    def capabilities(self) -> frozenset[Capability]:
        return CAPABILITIES[self.role] if self.is_active and self.organisation_id else frozenset()

    def can(self, capability: Capability) -> bool:
        return capability in self.capabilities


class ApiToken(models.Model):
    """Acts as its user. Only a hash is kept, so the secret is shown once."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=200)
    digest = models.CharField(max_length=64, unique=True)
    prefix = models.CharField(max_length=12)  # enough to tell tokens apart
    created_at = models.DateTimeField(default=timezone.now)
    used_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name


class PasswordLink(models.Model):
    """An invitation or a reset: it lets its holder choose the user's password, once. Only a hash is kept."""

    user = models.ForeignKey(User, models.CASCADE, related_name="password_links")
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Link for {self.user}"


class SecondFactor(models.Model):
    """A user's authenticator app."""

    user = models.OneToOneField(User, models.CASCADE, primary_key=True, related_name="second_factor")
    secret = models.CharField(max_length=64)  # in base 32
    last_step = models.BigIntegerField()  # of the last code that was accepted, so that none works twice
    recovery_digests = models.JSONField()  # of the recovery codes that are still unused
    failures = models.PositiveIntegerField(default=0)  # in a row
    paused_until = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Authenticator of {self.user}"


class AuditEvent(models.Model):
    """Who changed what and when. It names its subject in plain values, so it outlives it, and it is never pruned."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    site_id = models.BigIntegerField(null=True)
    time = models.DateTimeField(default=timezone.now)
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    actor_name = models.CharField(max_length=200)
    action = models.CharField(max_length=40)  # a past participle: "submitted"
    subject = models.CharField(max_length=40)  # the kind of thing: "inspection"
    subject_id = models.CharField(max_length=100)
    label = models.CharField(max_length=300)
    before = models.JSONField(null=True)
    after = models.JSONField(null=True)

    scope = Scope(organisation="organisation", site="site_id", owner="actor")
    objects = ScopedQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["site_id", "subject_id"])]

    def __str__(self) -> str:
        return f"{self.actor_name} {self.action} {self.subject} {self.label}"
