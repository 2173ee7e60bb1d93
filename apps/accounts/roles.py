"""What each role may do. Views and services ask for a capability, never for a role."""

from typing import Literal

from django.db import models

Capability = Literal[
    "view",  # see the sites that one has access to
    "record",  # enter and amend inspections, gate tests and repairs
    "review",  # review records
    "design",  # change tables, hierarchies, test programmes, assumptions and studies; import
    "analyse",  # run analyses and draft reports
    "manage",  # issue reports, adopt plans, decide on deficiencies, edit compliance rules
    "administer",  # people, the organisation and the status page
]


class Role(models.TextChoices):
    INSPECTOR = "inspector"
    ENGINEER = "engineer"
    MANAGER = "manager"
    ADMINISTRATOR = "administrator"


CAPABILITIES: dict[str, frozenset[Capability]] = {
    Role.INSPECTOR: frozenset({"view", "record"}),
    Role.ENGINEER: frozenset({"view", "record", "review", "design", "analyse"}),
    Role.MANAGER: frozenset({"view", "review", "analyse", "manage"}),
    Role.ADMINISTRATOR: frozenset({"view", "record", "review", "design", "analyse", "manage", "administer"}),
}

DUTIES: dict[str, str] = {
    Role.INSPECTOR: "records inspections, gate tests and repairs",
    Role.ENGINEER: "also reviews records, sets up sites and tables, and runs analyses",
    Role.MANAGER: "reviews records, runs analyses, issues reports and decides on deficiencies",
    Role.ADMINISTRATOR: "does all of that, and manages people",
}


def roles_with(capability: Capability) -> list[str]:
    return [str(role) for role, capabilities in CAPABILITIES.items() if capability in capabilities]
