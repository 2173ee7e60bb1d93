"""The hazards that come from a site: a component's handbook curve and its condition forecast."""

import datetime as dt
import math
from dataclasses import replace

import numpy as np

from apps.description.nodes import Node
from apps.description.records import Repair
from apps.description.site import Site
from apps.errors import InputError
from apps.planning.engine.common import Progress, require_in_service, stretch
from apps.planning.engine.forecast.projection import Projection
from apps.planning.engine.forecast.replacement import projected_hazard
from apps.reliability.engine.parts import Parts, handbook_factor
from apps.reliability.engine.stages import Stages
from apps.reliability.engine.units import Floats, to_years

from ..charts import Fact, floats
from ..component import SITE_SOURCES, Component
from ..study import Study
from .curve import HazardCurve, annual_probability, extended, probability_from_failed_share, scaled

_LONGEST_FORECAST_YEARS = 200


def site_curves(study: Study, site: Site, as_of: dt.date, progress: Progress | None = None) -> dict[str, HazardCurve]:
    """The `curves` of `run_study`: one for each component whose source is the site, by the component's code."""
    curves, projection = {}, None
    for index, component in enumerate(study.components):
        if component.source not in SITE_SOURCES:
            continue
        stretch(progress)(index / len(study.components), f"Reading the site's record of {component.name}")
        ages = component.ages(study.economics)
        with study.at(index):
            require_in_service(site, as_of, "node", [component.node_code])
            if component.source == "handbook":
                curves[component.code] = handbook_curve(site, component, ages=ages)
            else:
                projection = projection or Projection(site, as_of)
                curves[component.code] = condition_curve(site, as_of, component, ages=ages, projection=projection)
    return curves


def first_full_year(site: Site, code: str, as_of: dt.date) -> int | None:
    """A component's `installed_year` by the site's records, or None where they do not say."""
    node, above = site.hierarchy.nodes[code], set(site.hierarchy.lineage(code))
    repairs = (each for each in site.effective_records if isinstance(each, Repair))
    renewals = [each.date for each in repairs if each.replaced and each.node in above and each.date <= as_of]
    day = max(renewals, default=node.installed or node.added or site.commissioned)
    return None if day is None else day.year + ((day.month, day.day) != (1, 1))


def handbook_curve(site: Site, component: Component, *, ages: int) -> HazardCurve:
    """The node's curve, with the component's own K-factors and operating cycles where it gives them."""
    node, operation = site.hierarchy.nodes[component.node_code], component.operation
    if node.handbook is None or not site.hierarchy.is_component(node.code):
        raise InputError("source", f"{site.hierarchy.labels[node.code]} has no handbook curve; choose another source")
    handbook = node.handbook
    # The duty goes into the time axis instead, where it can change from year to year.
    running = replace(handbook, k=component.k or handbook.k, duty=1)
    alone = Node(code=node.code, name=node.name, shape=node.shape, handbook=running)

    def curve(first_year: int | None) -> tuple[float, ...]:
        steady = handbook.duty * np.arange(ages + 1.0)
        return floats(
            _by_wear(site, alone, operation.operating_years(ages, first_year=first_year) if operation else steady)
        )

    facts = [Fact(label="Product of the K-factors", value=math.prod(running.k))]
    if handbook.life_years:
        facts += [Fact(label="Life", value=handbook.life_years, unit="years"), Fact(label="Shape", value=node.shape)]
    facts += operation.facts if operation else [Fact(label="Duty", value=handbook.duty, unit="of the year")]
    form = "Weibull curve" if handbook.life_years else "six-state model"
    return HazardCurve(
        description=f"The {form} of {site.hierarchy.labels[node.code]}. {handbook.source}".strip(),
        existing=curve(component.installed_year),
        renewed=curve(None),
        facts=tuple(facts),
        warnings=operation.warnings if operation else (),
    )


def _by_wear(site: Site, node: Node, operating_years: Floats) -> Floats:
    assert node.handbook is not None
    if node.handbook.life_years:
        relative = operating_years / node.handbook.life_years
        return annual_probability(handbook_factor(site, node, node.shape) * relative**node.shape)
    if not operating_years.any():
        return np.zeros(1)
    stages = Stages(Parts(Site(code=site.code, name=site.name, assumptions=site.assumptions, nodes=(node,))))
    return probability_from_failed_share(stages.run(0, operating_years)[0, :, -1])


def condition_curve(
    site: Site, as_of: dt.date, component: Component, *, ages: int, projection: Projection | None = None
) -> HazardCurve:
    """The forecast for the node as it is, and for the node replaced on `as_of` and then ageing as designed."""
    code, years = component.node_code, min(ages, _LONGEST_FORECAST_YEARS)
    projection = projection or Projection(site, as_of)
    ahead = projected_hazard(projection, code, years)
    renewed = extended(projected_hazard(projection.with_replaced(code), code, years), ages)
    years_ahead = np.arange(ages) - (to_years(as_of) - to_years(dt.date(component.installed_year, 1, 1)))
    existing = np.interp(years_ahead, np.arange(years), ahead)
    # A repair can set the age back to before the forecast starts. There a new part's curve is scaled to meet it.
    if past := int((years_ahead < -0.5).sum()):
        meeting = renewed[min(past, ages - 1)]
        existing[:past] = scaled(existing[:past], np.minimum(renewed[:past] / meeting, 1) if meeting else 1)
    return HazardCurve(
        description=f"The ratings of {site.hierarchy.labels[code]} up to {as_of}, projected at their own pace.",
        existing=floats(existing),
        renewed=floats(renewed),
        warnings=(
            "A hazard from condition ratings is not calibrated against failures; compare it with another source.",
        ),
    )
