"""The demo's reservoir: Little Long's published parameters, on a synthetic site with synthetic inflows."""

import datetime as dt
from dataclasses import replace

from apps.accounts.models import User
from apps.config.demo.script import Failure, Script
from apps.config.demo.synthetic import synthetic_site
from apps.description import schema
from apps.description.site import Site
from apps.exchange.services import import_site
from apps.reservoirs.engine import demo
from apps.reservoirs.services import add_inflow, create_setup

_STORY = Script(failures=(Failure(years_ago=0, gate="gate-3", cause="gate-3-motor", comment="The motor stalls."),))


def little_long_site(today: dt.date, *, years: int = 3) -> Site:
    name = "Little Long (synthetic inspections)"
    return synthetic_site(
        code=demo.SITE_CODE, name=name, gates=10, gates_needed=8, years=years, seed=1, today=today, script=_STORY
    )


def add_reservoir(engineer: User, today: dt.date) -> None:
    site = import_site(description=little_long_site(today), actor=engineer)
    record = add_inflow(site=site, record=demo.little_long_record(), actor=engineer)
    for mode, name, years in [("resample", "the seasons", 2_000), ("floods", "rare floods", 10_000)]:
        setup = demo.little_long_setup(mode)  # type: ignore[arg-type]
        inflow = replace(setup.inflow, record=record.code)
        setup = replace(setup, name=f"Little Long, {name} (synthetic)", years=years, inflow=inflow)
        create_setup(site=site, data=schema.dump(setup), actor=engineer)
