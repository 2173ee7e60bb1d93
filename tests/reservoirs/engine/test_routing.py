import numpy as np
import pytest

from apps.reservoirs.engine.inputs import HydrographPoint
from apps.reservoirs.engine.routing import ReservoirTable, route


@pytest.mark.parametrize("seed", range(20))
def test_any_table_conserves_water_and_a_larger_flood_never_gives_a_lower_pool(seed):
    rng = np.random.default_rng(seed)
    pool, storage, outflow = np.cumsum(rng.uniform([0.1, 4e5, 0], [2, 2e6, 100], (6, 3)), axis=0).T.tolist()
    table = ReservoirTable(pool=pool, storage=storage, outflow=outflow)
    hours, flows = np.cumsum(rng.uniform(0.1, 9, 12)), rng.uniform(0, 400, 12)

    def routed(scale):
        inflow = [HydrographPoint(hours=hour, flow=scale * flow) for hour, flow in zip(hours, flows, strict=True)]
        return route(table, inflow, start_pool=pool[2], units="si")

    small, large = routed(1), routed(3)
    for each, scale in ((small, 1), (large, 3)):
        kept = 3600 * (scale * np.trapezoid(flows, hours) - np.trapezoid(each.outflow, each.hours))
        assert each.storage[-1] - each.storage[0] == pytest.approx(kept, abs=1e-9 * storage[-1])
        assert each.beyond_table == (max(each.pool) > pool[-1] or min(each.pool) < pool[0])
    assert np.all(np.array(large.pool) >= small.pool)
