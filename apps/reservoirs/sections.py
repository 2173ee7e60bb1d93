"""The parts in which a set-up is edited, and the tables in it that a file can fill."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from apps.assets.drafts import Data
from apps.errors import InputError
from apps.reservoirs.engine import readers
from apps.reservoirs.engine.dams import Dam
from apps.reservoirs.engine.setup import Setup
from apps.web.forms.drafts import Section

SECTIONS = {
    "inflow": Section(Setup, "Inflow", "A daily record, or floods weighted by a frequency curve.", ("inflow",)),
    "repairs": Section(Setup, "Repairs to compare", "Each plan runs beside perfect gates and today's.", ("repairs",)),
    "run": Section(
        Setup,
        "The run",
        "Its name, how many years, the time step and the seed.",
        ("name", "years", "step_minutes", "model", "seed", "note"),
    ),
}
DAM_SECTIONS = {
    "reservoir": Section(
        Dam,
        "Reservoir",
        "Stage and storage, and the level that counts as overtopping.",
        ("name", "site", "start_pool", "overtopping", "levels", "storage"),
    ),
    "operation": Section(Dam, "Operation", "The rule curve through the year, and the turbines.", ("rule", "turbines")),
    "outlets": Section(
        Dam,
        "Gates and outlets",
        "Gate groups in their order of use, and flow over the crest.",
        ("groups", "free_outlets"),
    ),
    "faults": Section(
        Dam,
        "What can go wrong",
        "Power, control, the sensor, the crew's delay, ice, debris and lightning.",
        ("power", "control", "sensor", "crew", "repair", "disturbances"),
    ),
    "cascade": Section(
        Dam, "In a cascade", "Its share of the inflow, and where its water goes.", ("inflow_share", "river", "bypass")
    ),
}

_DAM_PLACE = re.compile(r"dams, (?:entry \d+ \()?([^,()]+)\)?(?:, |$)")


class Place(NamedTuple):
    """Where a fault is mended, and the fault as that page names it. There may be no dam, and no section."""

    dam: str
    section: str
    error: InputError


def locate(error: InputError) -> Place:
    match = _DAM_PLACE.match(error.place)
    inner = InputError(error.place[match.end() :], error.cause) if match else error
    field = inner.place.partition(", ")[0]
    sections = DAM_SECTIONS if match else SECTIONS
    key = next((key for key, section in sections.items() if field in section.fields), "outlets" if match else "")
    return Place(match[1] if match else "", key, inner)


class Target(NamedTuple):
    label: str
    holder: Data  # the part of the draft that has the table as its "points"
    read: Any


def table_targets(data: Data) -> dict[str, Target]:
    """By a key that changes when the table's place or name does."""
    return {f"{index}:{target.label}": target for index, target in enumerate(_targets(data))}


def _targets(data: Data) -> Iterator[Target]:
    for dam in data["dams"]:
        name = dam.get("name") or dam["code"]
        yield Target(f"{name}: stage and storage (pool, storage)", dam["storage"], readers.read_storage)
        for group in dam.get("groups") or ():
            yield Target(f"{name}: one gate of {group.get('name')} (pool, flow)", group["rating"], readers.read_rating)
        for number, outlet in enumerate(dam.get("free_outlets") or (), start=1):
            yield Target(f"{name}: ungated outlet {number} (pool, flow)", outlet, readers.read_rating)
    for shape in (data["inflow"].get("floods") or {}).get("shapes") or ():
        yield Target(f"Flood shape: {shape.get('name')} (hours, flow)", shape, readers.read_hydrograph)
