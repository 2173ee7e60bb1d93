"""The demo's failure-mode worksheets. Their modes and hours are invented."""

from apps.accounts.models import User
from apps.assets.models import Site
from apps.planning.engine.criticality import FailureMode, Worksheet
from apps.planning.worksheets import save_worksheet

_BRAKE = Worksheet(
    component="gate-1-brake",
    service_hours=350_000,
    modes=(
        FailureMode(
            name="Does not release (synthetic)",
            cause="The solenoid has burnt out, or the shoes have rusted to the drum.",
            effect="The hoist cannot turn, so the gate stays shut.",
            share=0.6,
        ),
        FailureMode(
            name="Slips under load (synthetic)",
            cause="Worn or oily linings.",
            effect="The gate creeps shut once it is raised.",
            share=0.4,
            effect_probability=0.5,
        ),
    ),
)


def add_worksheets(engineer: User) -> None:
    site = Site.objects.visible_to(engineer).get(code="alder-creek")
    save_worksheet(site=site, worksheet=_BRAKE, copy_to=["gate-2-brake"], actor=engineer)
