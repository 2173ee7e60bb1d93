from dataclasses import dataclass

from django.http import Http404

from apps.accounts.models import User
from apps.api.endpoints import Listing, endpoint
from apps.assets.models import Site
from apps.errors import InputError
from apps.programme.compliance import selectors, services
from apps.programme.compliance.rules import RuleSet
from apps.programme.compliance.standing import Compliance, Overall


@dataclass(frozen=True, kw_only=True)
class SiteCompliance(Compliance):
    overall: Overall


@endpoint("GET", "sites/<site>/compliance/")
def get_compliance(site: Site, query: selectors.Period) -> SiteCompliance:
    """Each gate and standby power source as met, due or missed, with the evidence.

    For today, for the twelve months before an `inspection`, or from `start` to `end`.
    """
    found = selectors.compliance_for(site, query)
    return SiteCompliance(**vars(found), overall=found.status)


@endpoint("GET", "sites/<site>/compliance/setup/")
def get_compliance_setup(site: Site) -> services.SiteSetup:
    """Which nodes are its gates and its standby power, and what its test types prove."""
    return services.setup_of(site)


@endpoint("PUT", "sites/<site>/compliance/setup/", capability="manage")
def set_compliance_setup(user: User, site: Site, body: services.SiteSetup) -> services.SiteSetup:
    """Replace the whole setup."""
    return services.set_up_site(site=site, setup=body, actor=user)


@endpoint("GET", "rules/")
def list_rule_sets(user: User) -> Listing[RuleSet]:
    """The organisation's sets of rules."""
    return Listing(list(selectors.rule_sets_of(user.organisation_id).values()))


@endpoint("PUT", "rules/<code>/", capability="manage")
def save_rule_set(user: User, code: str, body: RuleSet) -> RuleSet:
    """Add a set of rules, or replace one."""
    if body.code != code:
        raise InputError("code", "must be the code in the address")
    return services.save_rule_set(rule_set=body, actor=user)


@endpoint("DELETE", "rules/<code>/", capability="manage")
def remove_rule_set(user: User, code: str) -> None:
    """Remove one of the organisation's own sets, or restore a built-in one as it was shipped."""
    if code not in selectors.rule_sets_of(user.organisation_id):
        raise Http404("There is no such set of rules.")
    services.remove_rule_set(code=code, actor=user)
