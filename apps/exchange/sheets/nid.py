"""Dams from a download of the US Army Corps of Engineers' National Inventory of Dams (NID)."""

import datetime as dt
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Literal

from apps.assets.builder import MAX_GATES, Layout, build_site
from apps.assets.builder.layout import GateCount, GateType, Hoists
from apps.description.scalars import EARLIEST_YEAR, Between, Code, Line, Name, Text, show
from apps.description.site import Site
from apps.exchange.sheets.names import loose
from apps.exchange.sheets.preview import Preview, Work, field_reader
from apps.exchange.sheets.time_zones import time_zone_of
from apps.tabular import Column, Row, Sheet

CREDIT = "Facts about the dam: National Inventory of Dams, US Army Corps of Engineers (public domain)."
ASSUMED_YEAR = 1900  # the handbook curves need an age, and an old dam errs on the safe side
ASSUMED_LABEL = "Assumed, because the inventory does not say; check before relying on a result"
ONE_GATE = "One gate is assumed; add a column 'Number of Gates' to give the true number"
VERTICAL_GATES = "Vertical-lift gates are assumed, unless 'Outlet Gate Type' says radial"

_READ = {
    "code": Column("Federal ID"),
    "name": Column("Dam Name", required=True),
    "owner": Column("Owner Names", aliases=("Owner Name",)),
    "river": Column("River or Stream Name", aliases=("River", "River or Stream")),
    "county": Column("County"),
    "state": Column("State"),
    "latitude": Column("Latitude", "number"),
    "longitude": Column("Longitude", "number"),
    "height_ft": Column("NID Height (Ft)", "number", ("NID Height",)),
    "year_completed": Column("Year Completed", "integer"),
    "hazard": Column("Hazard Potential Classification", aliases=("Hazard",)),
    "inspection_interval_years": Column("Inspection Frequency", "number"),
    "spillway_type": Column("Spillway Type"),
    "outlet_gates": Column("Outlet Gate Type", aliases=("Outlet Gates",)),
    "gates": Column("Number of Gates", "integer", ("Gates",)),  # not the inventory's: an owner can add it
}
COLUMNS = (*_READ.values(), Column("NID ID"), Column("Other Structure ID"))

_FIELDS = {column.name: name for name, column in _READ.items()}
_ZERO_IS_UNKNOWN = ("Year Completed", "Inspection Frequency")
# Older downloads give a letter, and after it the number of such gates: T4.
_GATE_TYPES: dict[str, Literal["radial", "vertical"]] = {
    **dict.fromkeys(["t", "tainter", "radial"], "radial"),
    **dict.fromkeys(["l", "vertical", "s", "slide", "sluice"], "vertical"),
}
_CREST_GATES = {"t", "tainter", "radial", "l", "vertical", "r", "roller", "b", "bascule", "d", "drum"}
_HAZARDS = {"h": "High", "s": "Significant", "l": "Low", "u": "Undetermined"}


@dataclass(frozen=True, kw_only=True)
class KnownLayout:
    """What a person knows of a dam's gates. It goes before what the inventory says."""

    gates: GateCount | None = None
    gate_type: GateType | None = None
    hoists: Hoists | None = None
    left_out: bool = False


@dataclass(frozen=True, kw_only=True)
class Dam:
    """One structure, as the inventory gives it."""

    code: Code
    name: Name
    owner: Text = ""
    river: Line = ""
    county: Line = ""
    state: Line = ""
    latitude: Annotated[float, Between(-90, 90)] | None = None
    longitude: Annotated[float, Between(-180, 180)] | None = None
    height_ft: Annotated[float, Between(0, 10_000)] | None = None
    year_completed: int | None = None
    hazard: Line = ""
    inspection_interval_years: Annotated[float, Between(0.02, 100)] | None = None
    spillway_type: Line = ""
    outlet_gates: Text = ""
    gates: Annotated[int, Between(0, MAX_GATES)] | None = None

    @property
    def gated(self) -> bool | None:
        """Whether its spillway has gates, or `None` where the inventory does not say."""
        spillway = loose(self.spillway_type)
        if self.gates is not None:
            return self.gates > 0
        if spillway in ("controlled", "c") or any(word in _CREST_GATES for word, _ in self._outlets):
            return True
        return False if spillway in ("uncontrolled", "u", "none", "n") else None

    @property
    def gate_type(self) -> Literal["radial", "vertical"] | None:
        return next((_GATE_TYPES[word] for word, _ in self._outlets if word in _GATE_TYPES), None)

    @property
    def gate_count(self) -> int | None:
        counts = (count for word, count in self._outlets if word in _GATE_TYPES or word in _CREST_GATES)
        count = self.gates or next(counts, None)
        return count if count and count <= MAX_GATES else None

    @property
    def layout(self) -> Layout:
        return self.layout_given(KnownLayout())

    def layout_given(self, known: KnownLayout) -> Layout:
        return Layout(
            gate_type=known.gate_type or self.gate_type or "vertical",
            gates=known.gates or self.gate_count or 1,
            hoists=known.hoists or "dedicated",
        )

    def assumed(self, known: KnownLayout) -> str:
        """What neither the inventory nor a person has said."""
        gaps = {
            "one gate": not (known.gates or self.gate_count),
            "vertical-lift gates": not (known.gate_type or self.gate_type),
            "a hoist on each gate": not known.hoists and self.layout_given(known).gates > 1,
            f"completed in {ASSUMED_YEAR}": not self.year_completed,
        }
        return "; ".join(text for text, applies in gaps.items() if applies)

    def site(self, known: KnownLayout | None = None) -> Site:
        """A new site with no records. It says what had to be assumed."""
        known = known or KnownLayout()
        hazard = _HAZARDS.get(self.hazard.lower(), self.hazard)
        site = build_site(
            self.layout_given(known),
            code=self.code,
            name=self.name,
            commissioned=dt.date(self.year_completed or ASSUMED_YEAR, 1, 1),
            time_zone=time_zone_of(self.state) or time_zone_of(self.code[:2]) or "UTC",
            dam_class=f"{hazard[:180]} hazard" if hazard else "",
        )
        interval = self.inspection_interval_years or site.inspection_interval_years
        assumed = self.assumed(known)
        description = self._description(assumed)
        return replace(
            site, description=description, credit=CREDIT, assumed=assumed, inspection_interval_years=interval
        )

    @property
    def _outlets(self) -> list[tuple[str, int | None]]:
        """(first word, number) of each kind of gate, with crest gates before the slide gates of low outlets."""
        entries = [loose(entry).split() for entry in re.split("[;,]", self.outlet_gates) if loose(entry)]
        found = [(words[0], int(words[-1][:6]) if words[-1].isdecimal() else None) for words in entries]
        return sorted(found, key=lambda each: each[0] not in _CREST_GATES)

    def _description(self, assumed: str) -> str:
        located = self.latitude is not None and self.longitude is not None
        facts = {
            "Owner": self.owner[:2000],
            "River": self.river,
            "Place": ", ".join(filter(None, [self.county, self.state])),
            "Latitude and longitude": located and f"{self.latitude:.5f}, {self.longitude:.5f}",
            "Height": self.height_ft and f"{self.height_ft:g} ft",
            "Spillway": self.spillway_type,
            "Gates": self.outlet_gates[:2000],
            ASSUMED_LABEL: assumed,
        }
        return "\n".join(f"{label}: {value}." for label, value in facts.items() if value)


def read(work: Work, existing: Collection[str]) -> Preview[Dam]:
    """`existing` are the codes of the organisation's sites."""
    if "Federal ID" not in work.headings and "NID ID" not in work.headings:
        work.fail(None, "", "there is no column 'Federal ID' or 'NID ID'")
        return work.finish()
    held = {code.casefold() for code in existing}
    seen: dict[str, tuple[int, Dam]] = {}
    new: list[Dam] = []
    present: list[Dam] = []
    for row in work.each_row():
        if not (dam := _dam(work, row)):
            continue
        number, earlier = seen.setdefault(dam.code, (row.number, dam))
        if earlier != dam:
            column = "Federal ID" if "Federal ID" in work.headings else "NID ID"
            work.fail(row, column, f"{show(dam.code)} is also the id of row {number}, which differs; delete one")
        elif number != row.number:
            work.remark(row, "A row that repeats an earlier one counts once")
        elif dam.code.casefold() in held:
            present.append(dam)
        elif dam.gated is False:
            work.remark(row, "Dams whose spillway has no gates were left out; a 'Number of Gates' brings one in")
        else:
            new.append(dam)
            for applies, text in [
                (
                    dam.gated is None,
                    "The inventory does not say whether a dam has gates; delete its row if it has none",
                ),
                (not dam.gate_count, ONE_GATE),
                (not dam.gate_type, VERTICAL_GATES),
                (not dam.year_completed, f"With no usable year of completion, {ASSUMED_YEAR} is assumed"),
            ]:
                if applies:
                    work.remark(row, text)
    return work.finish(new=new, present=present)


def _dam(work: Work, row: Row) -> Dam | None:
    values = row.values
    # A dam's dikes and other structures share its NID ID. The Federal ID adds the structure's own.
    code = values.get("Federal ID") or ("NID ID" in values and values["NID ID"] + values.get("Other Structure ID", ""))
    column = "Federal ID" if "Federal ID" in values or "NID ID" not in work.headings else "NID ID"
    if not code:
        work.fail(row, column, "is required")
        return None
    unknown = [name for name in _ZERO_IS_UNKNOWN if values.get(name) == 0]
    fields = work.fields(row, Dam, {key: name for key, name in _FIELDS.items() if key not in unknown})
    fields["code"] = work.attempt(row, column, field_reader(Dam, "code"), code.upper())
    if not EARLIEST_YEAR <= fields.get("year_completed", 0) <= work.today.year:
        fields.pop("year_completed", None)
    return None if work.is_faulty(row) else Dam(**fields)


def export(dams: Iterable[Dam]) -> Sheet:
    rows = [[getattr(dam, name) for name in _READ] for dam in dams]
    choices = {
        "Spillway Type": ["Controlled", "Uncontrolled", "None"],
        "Outlet Gate Type": ["Tainter (radial)", "Vertical Lift"],
        "Hazard Potential Classification": list(_HAZARDS.values()),
    }
    return Sheet("Dams", list(_FIELDS), rows, choices)
