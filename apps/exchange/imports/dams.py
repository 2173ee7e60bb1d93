"""Dams from the National Inventory of Dams, each as a new site."""

from collections.abc import Sequence

from apps.assets.services import create_site
from apps.errors import InputError
from apps.exchange.imports.codes import site_codes
from apps.exchange.imports.outcomes import Plan, Source, outcome_of, refusal, sample_of
from apps.exchange.sheets.nid import ONE_GATE, VERTICAL_GATES, Dam, KnownLayout
from apps.tabular import Progress

GATE_TYPES = {"vertical": "Vertical lift", "radial": "Radial (Tainter)"}
HOISTS = {"dedicated": "A hoist on each gate", "shared": "One shared crane"}

_COLUMNS = ("Code", "Dam", "Hazard", "Gates", "Gate type", "Hoists", "Assumed")


def plan(source: Source, progress: Progress) -> Plan:
    preview = source.read_sheet(None, progress, existing=site_codes(source))
    layouts = source.options.layouts
    given = [(dam, layouts.get(dam.code, KnownLayout())) for dam in preview.new]
    chosen = [(dam, known) for dam, known in given if not known.left_out]
    if source.most_sites and len(given) > source.most_sites:
        cause = (
            f"the file would create {len(given):,} sites, and the limit here is {source.most_sites:,}; delete the rows "
            "of other owners' dams, split the file, or use the command `gatewatch import`"
        )
        return refusal(InputError("", cause), rows=preview.rows)
    notes = [note for note in preview.notes if not (layouts and note.startswith((ONE_GATE, VERTICAL_GATES)))]
    if left_out := len(given) - len(chosen):
        notes.append(f"Dams that you left out: {left_out:,}.")
    if assumed := sum(1 for dam, known in chosen if dam.assumed(known)):
        notes.insert(0, f"Sites that will be marked 'Layout assumed' until an engineer confirms it: {assumed:,}.")
    sample = sample_of(_COLUMNS, (_row(*each) for each in chosen), len(chosen))
    outcome = outcome_of(preview, new=len(chosen), notes=tuple(notes), sample=sample, dams=preview.new)
    return Plan(outcome, lambda actor: [create_site(description=dam.site(known), actor=actor) for dam, known in chosen])


def _row(dam: Dam, known: KnownLayout) -> Sequence[object]:
    layout = dam.layout_given(known)
    gates = (layout.gates, GATE_TYPES[layout.gate_type], HOISTS[layout.hoists])
    return dam.code, dam.name, dam.hazard, *gates, dam.assumed(known).capitalize()
