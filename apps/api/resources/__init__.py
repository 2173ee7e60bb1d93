"""Importing a module registers its endpoints. The docs page lists them in this order."""

from importlib import import_module

for _name in (
    "sites",
    "structure",
    "tables",
    "records",
    "results",
    "system",
    "programme",
    "compliance",
    "audit",
    "jobs",
    "reports",
    "exchange",
    "planning",
    "studies",
    "reservoirs",
    "people",
    "status",
):
    import_module(f"{__name__}.{_name}")
