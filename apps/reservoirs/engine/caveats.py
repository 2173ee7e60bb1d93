"""What a reader must know before relying on a simulation's figures."""

from collections.abc import Iterator, Sequence

import numpy as np

from apps.reliability.engine.units import Floats
from apps.reliability.wording import CALIBRATION_NOTE, plural

from .inputs import PLACEHOLDER
from .results import DamResult
from .setup import labelled_inputs
from .study import Study
from .units import SYSTEMS, figure

FEW_EVENTS = 10

_REPLACE = " A repair keeps the ratings, so a part that is rated failed needs replacing."


def warnings(study: Study, dams: Sequence[DamResult], peak_inflows: Floats) -> Iterator[str]:
    unit = SYSTEMS[study.setup.units].pool
    if study.synthetic_inflow:
        yield "The inflows are synthetic. These figures say nothing about a real dam."
    if left := [name for name, each in labelled_inputs(study.setup) if each.source == PLACEHOLDER]:
        yield f"These inputs are still placeholders, so the figures are not this dam's: {_some(left)}."
    if study.setup.inflow.mode == "autoregressive":
        yield from _poor_fit(study.source.recorded_peaks, peak_inflows)
    for model, result in zip(study.cases[1].dams, dams, strict=True):
        name, hydraulics, site = result.name, model.hydraulics, study.sites.get(result.code)
        if site and site.synthetic:
            yield f"{name}: the site's inspections and tests are synthetic."
        for count, way, end in (
            (max(case.years_above_tables for case in result.cases), "rose above", hydraulics.top),
            (max(case.years_below_tables for case in result.cases), "fell below", hydraulics.bottom),
        ):
            if count:
                yield (
                    f"{name}: in {plural(count, 'simulated year')} the pool {way} {figure(end)} {unit}, where a "
                    "storage or rating table ends. The table was extended in a straight line."
                )
        if hydraulics.oscillates:
            yield f"{name}: the step is too long for so little storage, so peaks may be overstated. Use a shorter one."
        unlinked = [gate.name for _, gate in model.dam.gates if not gate.node]
        if unlinked:
            yield f"{name}: not linked to a site, so free of part faults: {_some(unlinked)}."
        if model.hazards and model.hazards.missing:
            yield f"{name}: incomplete. With no data, these count as working: {_some(model.hazards.missing)}."
        if model.hazards and model.hazards.lapsed:
            yield f"{name}: these tests have lapsed, so they find no faults: {_some(model.hazards.lapsed)}."
        if 0 < (events := result.today.overtopping.events) < FEW_EVENTS:
            yield f"{name}: the answer rests on {plural(events, 'simulated year')}. Run more, or use weighted floods."


def notes(study: Study, peak_inflows: Floats) -> Iterator[str]:
    yield from study.source.notes
    if study.setup.inflow.mode == "autoregressive":
        median, rare, largest = (figure(round(each, 1)) for each in np.quantile(peak_inflows, [0.5, 0.99, 1]))
        yield (
            f"The model's yearly peak has a median of {median} {SYSTEMS[study.setup.units].flow}, "
            f"exceeds {rare} in 1 year of 100, and reached {largest}."
        )
    for position, model in enumerate(study.cases[1].dams):
        if model.wiring.shared:
            shared = [study.sites[model.dam.code].hierarchy.labels[code] for code in model.wiring.shared]
            yield f"{model.dam.name}: by the site's logic, the gates also need {_some(shared)}."
        for case, work in zip(study.cases[1:], [[], *study.work_at(model.dam)], strict=True):
            faults = case.dams[position].hazards
            if faults and faults.known.any():
                failed = _some([label for label, known in zip(faults.labels, faults.known, strict=True) if known])
                advice = _REPLACE if any(each.action == "repair" for each in work) else ""
                yield f"{model.dam.name}, {case.label}: known to have failed, and out all year: {failed}.{advice}"
    if study.sites and study.setup.model == "condition":
        yield CALIBRATION_NOTE
    yield "Intervals cover the sampling of years alone, and not the uncertainty of the inputs. No breach is simulated."


def _poor_fit(recorded: Floats, simulated: Floats) -> Iterator[str]:
    """A model of daily flow can miss the yearly peaks. The record's largest should be a likely largest under it."""
    below = float((simulated <= recorded.max()).mean())
    chance = below ** len(recorded)
    if len(simulated) >= 20 * len(recorded) and not 0.25 < chance < 0.975:
        yield (
            f"The fitted model seems to {'overstate' if chance < 0.5 else 'understate'} floods: it passes the largest "
            f"of the record's {len(recorded)} years in {1 - below:.1%} of its own. For rare events use weighted floods."
        )


def _some(names: Sequence[str], most: int = 10) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
