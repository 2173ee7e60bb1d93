"""The Little Long demo: the parameters of Komey (2018), with synthetic inflows. It reproduces none of his results."""

import datetime as dt
from dataclasses import replace

import numpy as np

from apps.description import documents, schema
from apps.resources import FIXTURES

from .draws import Stream
from .records import InflowRecord, Spell
from .setup import Mode, Setup

SITE_CODE = "little-long"  # a site from the builder, with ten gates
RECORD_CODE = "little-long-synthetic"

_FIRST_YEAR, _YEARS = 1970, 50
_MEAN_FLOW = 412  # m³/s; Komey (2018), table 8.1


def little_long_setup(mode: Mode = "resample") -> Setup:
    """Resampled years show the seasons. Weighted floods reach the rare years in which the gates matter."""
    setup = schema.load(Setup, documents.parse((FIXTURES / "reservoirs" / "little-long.yaml").read_bytes()))
    return replace(setup, inflow=replace(setup.inflow, mode=mode))


def little_long_record() -> InflowRecord:
    """Fifty invented years: low winters, a freshet in May and rainstorms until autumn, at the published mean flow."""
    start = dt.date(_FIRST_YEAR, 1, 1)
    days = np.arange((dt.date(_FIRST_YEAR + _YEARS, 1, 1) - start).days)
    flows = 160 - 80 * np.cos(2 * np.pi * (days / 365.25 - 0.15))
    for year in range(_YEARS):
        size, date, width, *storms = Stream("little long", year).uniform(np.arange(15))
        gumbel = -np.log(-np.log(size))
        floods = [(max(1600 + 380 * gumbel, 600), 122 + 20 * date, 9 + 3 * width)]
        floods += [(-230 * np.log(peak), 160 + 170 * day, 3.5) for peak, day in np.reshape(storms, (-1, 2))]
        for peak, day, rise in floods:
            since = np.clip((days - 365.25 * year - day) / rise, -5, 50)
            flows += peak * np.exp(1 - since - np.exp(-since))
    flows *= _MEAN_FLOW / flows.mean()
    return InflowRecord(
        name="Synthetic inflows for Little Long",
        units="si",
        synthetic=True,
        spells=(Spell(start=start, flows=tuple(flows.round(1).tolist())),),
    )
