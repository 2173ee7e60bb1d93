import re

import pytest

from apps.errors import InputError
from tests.reservoirs.engine import dams
from tests.reservoirs.engine.dams import dam, fixed, group

OUTAGES = {"per_year": 1, "duration": fixed(1)}


def points(name, rows):
    return {"points": [{"pool": pool, name: value} for pool, value in rows]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"storage": points("storage", [(0, 0), (9, 50), (20, 40)])}, "storage, row 3: the table is not monotonic"),
        ({"free_outlets": [points("flow", [(0, 5), (9, 4)])]}, "row 2: the table is not monotonic: flow falls"),
        ({"free_outlets": [{}]}, "give either a table or a weir"),
        ({"start_pool": 21}, "start_pool: 21 is outside the stage-storage table, 0 to 20"),
        ({"overtopping": {"name": "Crest", "pool": 8}}, "overtopping: must be above the rule curve"),
        ({"rule": {"points": [{"month": 2, "day": 30, "spill_pool": 9}]}}, "February has no day 30"),
        ({"rule": {"points": [{"spill_pool": 8, "turbine_pool": 9}]}}, "must not be above the spill level"),
        ({"groups": [group(1), group(1, code="other")]}, "gate 'Gate 1' is given twice"),
        ({"groups": [group(1, linked=True)]}, "site: is required"),
        ({"river": {"dam": "dam"}}, "'dam' is not a dam listed after this one"),
        ({"inflow_share": 0}, "gets no water"),
        ({"repair": {"distribution": "gamma", "mean_hours": 5}}, "sd_hours: a gamma duration needs one"),
        ({"power": {"outages": OUTAGES, "node": "grid", "backup": {"start_failure": 0.1}}}, "would count twice"),
        ({"disturbances": [{"name": "Ice", "groups": ["x"], **OUTAGES}]}, "Ice: unknown gate group 'x'"),
    ],
)
def test_a_faulty_dam_is_refused_with_its_place(change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        dams.setup(dam(**change))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"step_minutes": 7}, "step_minutes: choose from"),
        ({"inflow": {"mode": "floods"}}, "inflow, floods: is required"),
        ({"inflow": dams.floods({2: 100, 100: 90})}, "row 2: the table is not monotonic: peak flow falls"),
        ({"repairs": [{"name": "Plan", "work": [{"node": "x"}]}]}, "'dam' is not a dam with a site"),
    ],
)
def test_a_faulty_set_up_is_refused_with_its_place(change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        dams.setup(dam(), **change)
