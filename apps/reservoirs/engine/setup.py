"""Everything that a simulation is asked: the dams, the inflow, the repairs to compare, and how many years to run."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Annotated, Any, Literal

from apps.description import schema
from apps.description.scalars import Between, Code, Length, Name, Text
from apps.errors import InputError

from .dams import Dam
from .inputs import MAX_ROWS, Flow, HydrographPoint, Labelled, Month, about, require_rising
from .units import Units

MAX_YEARS = 1_000_000
MAX_FLOOD_HOURS = 24 * 180
FEWEST_FLOOD_YEARS = 100
STEP_MINUTES = (5, 10, 15, 20, 30, 60)

Mode = Literal["replay", "resample", "autoregressive", "floods"]


@dataclass(frozen=True, kw_only=True)
class FrequencyPoint:
    return_years: Annotated[float, Between(1.001, 1e9)] = field(metadata=about("Return period (years)"))
    peak_flow: Flow


@dataclass(frozen=True, kw_only=True)
class FrequencyCurve(Labelled):
    points: Annotated[tuple[FrequencyPoint, ...], Length(2, 100)]

    def check(self) -> None:
        require_rising("return period", [point.return_years for point in self.points])
        require_rising("peak flow", [point.peak_flow for point in self.points])
        if not self.points[0].peak_flow:
            raise InputError("row 1", "the peak flow must be above 0")


@dataclass(frozen=True, kw_only=True)
class FloodShape(Labelled):
    name: Name
    points: Annotated[tuple[HydrographPoint, ...], Length(2, MAX_ROWS)] = field(
        metadata=about("Hydrograph", "Its flows are scaled to each year's peak.")
    )
    weight: Annotated[float, Between(0, 1e6, above=True)] = field(
        default=1, metadata=about("Weight", "How often floods take this shape, relative to the others.")
    )
    months: tuple[Month, ...] = field(default=(), metadata=about("Season of the peak", "Empty: all year."))

    def check(self) -> None:
        require_rising("hours", [point.hours for point in self.points])
        if self.points[-1].hours - self.points[0].hours > MAX_FLOOD_HOURS:
            raise InputError("points", f"a flood may last up to {MAX_FLOOD_HOURS // 24} days")
        if not any(point.flow for point in self.points):
            raise InputError("points", "every flow is 0")


@dataclass(frozen=True, kw_only=True)
class Floods(Labelled):
    frequency: FrequencyCurve = field(metadata=about("Frequency curve", "Of the year's peak inflow."))
    shapes: Annotated[tuple[FloodShape, ...], Length(1, 20)] = field(metadata=about("Flood shapes"))
    base_flow: Flow = field(default=0, metadata=about("Base flow", "The inflow for the rest of the year."))


@dataclass(frozen=True, kw_only=True)
class Inflow(Labelled):
    mode: Mode = field(
        default="resample",
        metadata=about(
            "Inflow",
            "Replay runs the record in order, resample draws whole years, autoregressive fits a seasonal model to it. "
            "Only floods, weighted by a frequency curve, suit events far rarer than the record.",
        ),
    )
    record: Code | None = field(default=None, metadata=about("Daily record", refers="record"))
    scale: Annotated[float, Between(0, 1000, above=True)] = field(
        default=1, metadata=about("Scale", "Multiplies the record, as for a gauge with another drainage area.")
    )
    fill_gap_days: Annotated[int, Between(0, 60)] = field(
        default=3, metadata=about("Longest gap to fill (days)", "A year with a longer gap is left out.")
    )
    floods: Floods | None = None
    synthetic: bool = field(default=False, metadata=about("Synthetic", "The flows are invented."))

    def check(self) -> None:
        needed = "floods" if self.mode == "floods" else "record"
        if getattr(self, needed) is None:
            raise InputError(needed, f"is required for the mode '{self.mode}'")


@dataclass(frozen=True, kw_only=True)
class Work:
    node: Code = field(metadata=about("Node", "A component, or a group for all under it.", refers="node"))
    action: Literal["replace", "repair"] = field(
        default="replace", metadata=about("Action", "A new part is in its best states. A repair keeps the ratings.")
    )
    dam: Code | None = field(default=None, metadata=about("Dam", "Empty: the first.", refers="dam"))


@dataclass(frozen=True, kw_only=True)
class RepairPlan:
    name: Name
    work: Annotated[tuple[Work, ...], Length(1, 500)]


@dataclass(frozen=True, kw_only=True)
class Setup:
    name: Name
    note: Text = ""
    units: Units = field(default="si", metadata=about("Units", "SI: m, m³/s and m³. US: ft, cfs and acre-ft."))
    inflow: Inflow
    dams: Annotated[tuple[Dam, ...], Length(1, 8)] = field(metadata=about("Dams", "Upstream first."))
    repairs: Annotated[tuple[RepairPlan, ...], Length(0, 4)] = field(
        default=(), metadata=about("Repairs to compare", "Each plan is run beside perfect gates and today's gates.")
    )
    model: Literal["condition", "handbook"] = field(
        default="condition", metadata=about("Part faults from", "The inspection ratings, or handbook lives.")
    )
    years: Annotated[int, Between(1, MAX_YEARS)] = field(
        default=10_000, metadata=about("Simulated years", "Each is one way that the next twelve months could go.")
    )
    step_minutes: int = field(default=60, metadata=about("Time step (minutes)", "5, 10, 15, 20, 30 or 60."))
    seed: Annotated[int, Between(0, 2**32 - 1)] = field(
        default=1, metadata=about("Seed", "The same seed gives the same answer.")
    )

    def check(self) -> None:
        if self.step_minutes not in STEP_MINUTES:
            raise InputError("step_minutes", f"choose from {', '.join(map(str, STEP_MINUTES))}")
        if self.inflow.mode == "floods" and self.years < FEWEST_FLOOD_YEARS:
            raise InputError("years", f"weighted floods need at least {FEWEST_FLOOD_YEARS}")
        codes = [dam.code for dam in self.dams]
        schema.require_unique("dam", codes)
        schema.require_unique("repair plan", (plan.name for plan in self.repairs))
        for position, dam in enumerate(self.dams):
            for name, reach in (("river", dam.river), ("bypass", dam.bypass)):
                if reach and reach.dam not in codes[position + 1 :]:
                    raise InputError(f"dams, {dam.code}, {name}", f"'{reach.dam}' is not a dam listed after this one")
        fed = {reach.dam for dam in self.dams for reach in (dam.river, dam.bypass) if reach}
        for dam in self.dams:
            if dam.code not in fed and not self.inflow_share(dam):
                raise InputError(f"dams, {dam.code}", "gets no water: give it a share of the inflow, or a dam upstream")
        sited = [dam.code for dam in self.dams if dam.site]
        for plan in self.repairs:
            for work in plan.work:
                if (work.dam or codes[0]) not in sited:
                    raise InputError(f"repairs, {plan.name}", f"'{work.dam or codes[0]}' is not a dam with a site")

    def inflow_share(self, dam: Dam) -> float:
        return float(dam is self.dams[0]) if dam.inflow_share is None else dam.inflow_share


def labelled_inputs(value: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, Labelled]]:
    """Every input that says whether it is measured, published or assumed, with its place in words."""
    if isinstance(value, Labelled):
        yield " › ".join(path), value
    for each in fields(value):
        child, label = getattr(value, each.name), each.metadata.get("label", each.name.replace("_", " ").capitalize())
        if is_dataclass(child):
            yield from labelled_inputs(child, (*path, label))
        elif isinstance(child, tuple):
            for position, item in enumerate(filter(is_dataclass, child), start=1):
                yield from labelled_inputs(item, (*path, getattr(item, "name", f"{label} {position}")))
