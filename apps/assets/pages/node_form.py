"""A node's form: its fields, and the way between them and the description."""

import datetime as dt
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

from apps.assets import provenance
from apps.description import schema
from apps.description.handbook import Factor, k_factors
from apps.description.nodes import Handbook, Needs, Node, TestReading
from apps.description.scalars import (
    Between,
    Code,
    Hours,
    Length,
    Line,
    Name,
    Shape,
    Share,
    TableRef,
    Text,
    Weight,
    Years,
)
from apps.description.site import Site as SiteDescription
from apps.errors import InputError, within

from . import library
from .editing import in_old_order

Fraction = Annotated[float, Between(0, 1, above=True)]


@dataclass(frozen=True, kw_only=True)
class PerTest:
    test: Code
    name: Line = ""
    efficiency: Share | None = None
    hours: Hours | None = None


@dataclass(frozen=True, kw_only=True)
class Stage:
    name: Line = ""
    life_years: Years | None = None
    shape: Shape | None = None


@dataclass(frozen=True, kw_only=True)
class NodeInput:
    name: Name
    code: Code | None = None
    parent: Code | None = None
    weight: Weight = 1
    needs: Needs = "all"
    essential: bool = True
    depends_on: tuple[Code, ...] = ()
    table: TableRef | None = None
    design_life_years: Years | None = None
    installed: dt.date | None = None
    model: Literal["none", "curve", "six-state"] = "none"
    part: Code | None = None
    distribution: Literal["weibull", "exponential"] = "weibull"
    shape: Shape | None = None
    life_years: Years | None = None
    duty: Fraction = 1
    k1: Factor | None = None
    k2: Factor | None = None
    k3: Factor | None = None
    more_k: Annotated[tuple[Factor, ...], Length(0, 3)] = ()
    stages: tuple[Stage, ...] = ()
    skip: Share = 0.05
    repair_to: Annotated[int, Between(1, 5)] = 5
    tests: tuple[PerTest, ...] = ()
    test_reading: TestReading | None = None
    start_failure: Share = 0
    repair_hours: Hours = 0
    replace_at_age_years: Annotated[float, Between(0.1, 1000)] | None = None
    replace_above: Fraction | None = None
    added: dt.date | None = None
    note: Text = ""
    source: Annotated[str, Length(0, 120)] = ""


# The form's fields that stand for fields of the description with other names.
FIELDS = {"detects": "tests", "test_hours": "tests", "handbook": "model", "k": "k1"}

_SHARED = ("name", "parent", "weight", "needs", "essential", "added", "note")
_COMPONENT = (
    *("table", "design_life_years", "installed", "test_reading", "start_failure", "repair_hours"),
    *("replace_at_age_years", "replace_above"),
)


def initial(site: SiteDescription, node: Node) -> dict[str, Any]:
    data = schema.dump(node, defaults=True)
    values = {name: data[name] for name in (*_SHARED, *_COMPONENT, "code", "depends_on", "shape")}
    values["distribution"] = "exponential" if node.shape == 1 else "weibull"
    values["tests"] = [
        {
            "test": test.code,
            "name": test.name,
            "efficiency": data["detects"].get(test.code),
            "hours": data["test_hours"].get(test.code),
        }
        for test in site.tests
    ]
    handbook = data["handbook"] or {}
    values["stages"] = [
        {"name": f"State {number}", "life_years": life, "shape": shape}
        for number, (life, shape) in enumerate(handbook.get("stages") or library.SIX_STATES, start=1)
    ]
    if handbook:
        source = provenance.life_source(node)
        values["model"] = "six-state" if handbook["stages"] else "curve"
        values["part"] = next((code for code, pick in library.picks().items() if pick.source == source), None)
        values |= {name: handbook[name] for name in ("life_years", "duty", "skip", "repair_to")}
        values |= dict(zip(("k1", "k2", "k3"), handbook["k"], strict=False)) | {"more_k": handbook["k"][3:]}
    return values


def group_from(typed: NodeInput, old: Node) -> Node:
    node = replace(old, **{name: getattr(typed, name) for name in _SHARED})
    node = replace(node, depends_on=in_old_order(typed.depends_on, old.depends_on))
    if old.parent and not node.parent:
        raise InputError("parent", "is required")
    return node


def component_from(typed: NodeInput, old: Node, *, filled: str) -> Node:
    """`filled` is the library part whose values the page has already put in the fields."""
    if typed.model == "curve" and typed.part:
        pick = library.picks().get(typed.part)
        if pick is None:
            raise InputError("part", schema.unknown("handbook part", typed.part, library.picks()))
        if typed.part != filled:
            typed = replace(typed, life_years=pick.life_years, distribution="weibull", shape=pick.shape, duty=pick.duty)
    shape = 1 if typed.distribution == "exponential" else typed.shape
    if shape is None:
        raise InputError("shape", "is required for a Weibull curve")
    return replace(
        group_from(typed, old),
        **{name: getattr(typed, name) for name in _COMPONENT},
        shape=shape,
        handbook=_handbook(typed, old.handbook),
        detects={row.test: row.efficiency for row in typed.tests if row.efficiency is not None},
        test_hours={row.test: row.hours for row in typed.tests if row.hours is not None},
    )


def with_sources(site: SiteDescription, typed: NodeInput, old: Node, new: Node, *, signed: str) -> Node:
    """Each changed value is credited to the library where it is the library's, and otherwise to its author."""
    claimed = f"{typed.source.rstrip('.')}. {signed}" if typed.source else signed
    new = provenance.restate_node(old, new, claimed, tests=site.test_index, add=True)
    if not new.handbook:
        return new
    sources, life_source = dict(new.sources), new.handbook.source
    was = old.handbook or Handbook()
    pick = library.picks().get(typed.part or "") if typed.model == "curve" else None
    if pick:
        fresh = pick.source != provenance.life_source(old) and pick.life_years == new.handbook.life_years
        if fresh:
            life_source = pick.source
        if pick.shape == new.shape and (fresh or old.shape != new.shape):
            sources["shape"] = pick.source
        if pick.duty == new.handbook.duty and (fresh or was.duty != new.handbook.duty):
            sources["duty"] = pick.duty_source
    if new.handbook.stages == library.SIX_STATES != was.stages:
        life_source = library.SIX_STATES_SOURCE
    if new.handbook.k != was.k:
        listed = (f"{k:g}" in library.k_choices(each) for k, each in zip(new.handbook.k, k_factors(), strict=False))
        sources["k"] = f"{k_factors()[0].source}. {signed}" if 0 < len(new.handbook.k) <= 3 and all(listed) else claimed
    return replace(new, sources=sources, handbook=replace(new.handbook, source=life_source))


def _handbook(typed: NodeInput, old: Handbook | None) -> Handbook | None:
    if typed.model == "none":
        return None
    factors = [typed.k1, typed.k2, typed.k3, *typed.more_k]
    while factors and factors[-1] is None:
        factors.pop()
    handbook = replace(old or Handbook(), k=tuple(each or 1 for each in factors), duty=typed.duty)
    if typed.model == "curve":
        if typed.life_years is None:
            raise InputError("life_years", "is required: pick a part from the library, or type its life")
        return replace(handbook, life_years=typed.life_years, stages=None)
    stages = []
    for number, stage in enumerate(typed.stages, start=1):
        with within(f"stages, entry {number}"):
            if stage.life_years is None or stage.shape is None:
                raise InputError("life_years" if stage.life_years is None else "shape", "is required")
        stages.append((stage.life_years, stage.shape))
    return replace(handbook, life_years=None, stages=tuple(stages), skip=typed.skip, repair_to=typed.repair_to)
