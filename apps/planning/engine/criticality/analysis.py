"""The two prescreening methods of ERDC TR-05-3 over a site's hierarchy. Their figures only rank."""

import datetime as dt
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Annotated

from apps.description import schema
from apps.description.scalars import Between, Code, Length, Weight
from apps.description.site import MAX_NODES, Assumptions, Site
from apps.errors import InputError, within
from apps.reliability import wording
from apps.reliability.engine.dormancy import Model
from apps.reliability.engine.logic import needed

from ..common import Progress, checked, listed, replayed, require_in_service, stretch
from . import formulas
from .classes import default_functions, default_gates, proposed_classes
from .formulas import CriticalityClass, Pool
from .rates import Rates
from .worksheets import Worksheet, shares, starter_modes

_RANKING_NOTE = "Criticality indices and weighted figures rank items against each other. They are not probabilities."


@dataclass(frozen=True, kw_only=True)
class CriticalityInputs:
    hours: Annotated[float, Between(1, 1e6)] = 1000  # the t of equation 1
    worksheets: Annotated[tuple[Worksheet, ...], Length(0, MAX_NODES)] = ()  # other components get starters
    classes: Mapping[Code, CriticalityClass] = field(default_factory=dict)  # in place of those proposed
    weights: Mapping[Code, Weight] = field(default_factory=dict)  # for the roll-up, in place of the nodes' own
    gates: tuple[Code, ...] = ()  # nodes whose loss is class 1; else the site and the gates of its scenarios
    functions: tuple[Code, ...] = ()  # nodes whose loss is class 2; else the groups that are not essential
    model: Model = "handbook"  # gives the rates that worksheets leave open
    confidence: Annotated[float, Between(0.01, 0.999)] = 0.5  # of a rate from zero failures
    pools: Annotated[tuple[Pool, ...], Length(0, 200)] = ()  # for the relative risk of chapter 5


@dataclass(frozen=True, kw_only=True)
class ModeResult:
    component: str
    label: str
    name: str
    cause: str
    effect: str
    share: float
    effect_probability: float
    index: float
    criticality_class: str
    critical: bool


@dataclass(frozen=True, kw_only=True)
class NodeCriticality:
    code: str
    label: str
    depth: int
    is_component: bool
    criticality_class: str
    class_meaning: str
    proposed_class: str
    class_weight: float
    critical: bool  # only components are listed
    index: float  # a group's is the weighted mean of its children's
    failure: float  # a component's Pf over the hours; a group's figure from its weighted inputs
    weighted_failure: float
    rate_per_hour: float | None = None
    rate_source: str = ""
    starter: bool = False  # nobody has written its failure modes yet
    incomplete: bool


@dataclass(frozen=True, kw_only=True)
class CriticalityResult:
    site: str
    as_of: dt.date
    inputs: CriticalityInputs
    assumptions: Assumptions
    summary: str
    nodes: tuple[NodeCriticality, ...]  # in outline order
    modes: tuple[ModeResult, ...]  # highest index first
    ranking: tuple[str, ...]  # codes of components, highest weighted failure first
    critical_items: tuple[str, ...]  # in the same order
    relative_risk: float | None = None
    averse_relative_risk: float | None = None
    notes: tuple[str, ...] = ()


def assess_criticality(
    site: Site, as_of: dt.date, inputs: CriticalityInputs, progress: Progress | None = None
) -> CriticalityResult:
    inputs, report, tree = checked(inputs), stretch(progress), site.hierarchy
    sheets = worksheets_for(site, as_of, inputs)
    present = tree.in_service(as_of)
    report(0, "Finding the cut sets")
    gates, functions = (
        inputs.gates or default_gates(site, present),
        inputs.functions or default_functions(site, present),
    )
    proposed = proposed_classes(site, present, gates=gates, functions=functions)
    classes = {**proposed, **inputs.classes}
    report(0.5, "Working through the worksheets")
    rates = Rates(replayed(site, as_of), inputs.model, hours=inputs.hours, confidence=inputs.confidence)

    rated = {code: rates.of(sheet) for code, sheet in sheets.items()}
    modes = {code: _modes(site, sheets[code], rated[code][0] or 0, classes[code], inputs.hours) for code in sheets}
    index = _rolled_up(site, present, {code: math.fsum(m.index for m in each) for code, each in modes.items()}, inputs)
    own = {code: -math.expm1(-(rate or 0) * inputs.hours) for code, (rate, _) in rated.items()}
    failure = _weighted_failures(site, present, own, classes) | own
    unknown = [code for code, (rate, _) in rated.items() if rate is None]
    incomplete = {each for code in unknown for each in tree.lineage(code)}
    nodes = tuple(
        NodeCriticality(
            code=code,
            label=tree.labels[code],
            depth=tree.depth(code),
            is_component=code in sheets,
            criticality_class=classes[code],
            class_meaning=formulas.class_meaning(classes[code]),
            proposed_class=proposed[code],
            class_weight=formulas.class_weight(classes[code]),
            critical=any(mode.critical for mode in modes.get(code, ())),
            index=index[code],
            failure=failure[code],
            weighted_failure=failure[code] * formulas.class_weight(classes[code]),
            rate_per_hour=rated[code][0] if code in rated else None,
            rate_source=rated[code][1] if code in rated else "",
            starter=code in sheets and sheets[code].modes in ((), starter_modes(site, tree.nodes[code])),
            incomplete=code in incomplete,
        )
        for code in tree.order
        if code in present
    )
    ranked = sorted((each for each in nodes if each.is_component), key=lambda each: -each.weighted_failure)
    critical = [each for each in ranked if each.critical]
    notes = [f"Incomplete. No failure rate, so ranked last: {listed(tree.labels[c] for c in unknown)}."] * bool(unknown)
    if starters := sum(each.starter for each in nodes):
        notes.append(f"Starter failure modes, with equal shares, stand in for {wording.plural(starters, 'component')}.")
    lead = f" {ranked[0].label} ranks first." if ranked and ranked[0].weighted_failure else ""
    report(1, "Done")
    return CriticalityResult(
        site=site.code,
        as_of=as_of,
        inputs=inputs,
        assumptions=site.assumptions,
        summary=f"The critical items list holds {len(critical)} of {wording.plural(len(ranked), 'component')}.{lead}",
        nodes=nodes,
        modes=tuple(sorted((mode for each in modes.values() for mode in each), key=lambda mode: -mode.index)),
        ranking=tuple(each.code for each in ranked),
        critical_items=tuple(each.code for each in critical),
        relative_risk=formulas.relative_risk(inputs.pools) if inputs.pools else None,
        averse_relative_risk=formulas.relative_risk(inputs.pools, averse=True) if inputs.pools else None,
        notes=(*notes, _RANKING_NOTE),
    )


def worksheets_for(site: Site, as_of: dt.date, inputs: CriticalityInputs) -> dict[str, Worksheet]:
    """One for each component in service. Refuses inputs that name a node which is not."""
    tree, given = site.hierarchy, [sheet.component for sheet in inputs.worksheets]
    require_in_service(site, as_of, "worksheets", given)
    for name in ("classes", "weights", "gates", "functions"):
        require_in_service(site, as_of, name, getattr(inputs, name))
    with within("worksheets"):
        schema.require_unique("component", given)
        for code in given:
            if not tree.is_component(code):
                raise InputError(code, "is a group; write worksheets for the components under it")
    blank = {code: Worksheet(component=code) for code in tree.components if code in tree.in_service(as_of)}
    return blank | dict(zip(given, inputs.worksheets, strict=True))


def _modes(site: Site, sheet: Worksheet, rate: float, component_class: str, hours: float) -> list[ModeResult]:
    modes = sheet.modes or starter_modes(site, site.hierarchy.nodes[sheet.component])
    return [
        ModeResult(
            component=sheet.component,
            label=site.hierarchy.labels[sheet.component],
            name=mode.name,
            cause=mode.cause,
            effect=mode.effect,
            share=share,
            effect_probability=mode.effect_probability,
            index=formulas.criticality_index(
                share=share, effect_probability=mode.effect_probability, rate_per_hour=rate, hours=hours
            ),
            criticality_class=mode.criticality_class or component_class,
            critical=formulas.is_critical(
                mode.criticality_class or component_class, passes_screen=sheet.passes_redundancy_screen
            ),
        )
        for mode, share in zip(modes, shares(modes), strict=True)
    ]


def _rolled_up(
    site: Site, present: Collection[str], own: Mapping[str, float], inputs: CriticalityInputs
) -> dict[str, float]:
    """Section 4.1.2, with the weights of each group's children scaled to add up to 1."""
    tree, index = site.hierarchy, dict(own)
    for code in (each for each in reversed(tree.order) if each in present and each not in own):
        children = [each for each in tree.children[code] if each in present]
        weights = {each: inputs.weights.get(each, tree.nodes[each].weight) for each in children}
        index[code] = math.fsum(weight * index[each] for each, weight in weights.items()) / (sum(weights.values()) or 1)
    return index


def _weighted_failures(
    site: Site, present: Collection[str], own: Mapping[str, float], classes: Mapping[str, str]
) -> dict[str, float]:
    """Section 4.2.2: branch by branch, each input weighted by its class. What a node depends on adds to it."""
    tree = site.hierarchy
    failure: dict[str, float] = {}

    def weighted(codes: Collection[str]) -> list[float]:
        return [failure[each] * formulas.class_weight(classes[each]) for each in codes if each in present]

    for code in (each for each in tree.inputs_first if each in present):
        node = tree.nodes[code]
        children = weighted([each for each in tree.children[code] if tree.nodes[each].essential])
        vote = formulas.weighted_gate(children, len(children) - needed(node.needs, len(children)) + 1)
        failure[code] = own.get(code, vote) + math.fsum(weighted(node.depends_on))
    return failure
