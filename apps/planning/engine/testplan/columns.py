"""The parts as the fast evaluator carries them: like parts once, and parts that tests treat alike as one."""

from dataclasses import dataclass, field

import numpy as np

from apps.reliability.engine.dormancy import Dormancy
from apps.reliability.engine.units import Floats

from .tables import CERTAIN, Table, Untested


@dataclass
class Column:
    hazard: Floats  # by time
    efficiency: Floats  # by kind of event
    blocks: Floats  # how many times it counts in each block
    gathered: float = 0  # -ln(1 - U) at the start
    untested: Floats = field(default_factory=lambda: np.zeros(0))  # a staged part's U by time, were it never tested


class Columns:
    """Columns side by side. Those that differ only in their blocks are computed once."""

    def __init__(self, columns: list[Column], *, times: int, kinds: int, blocks: int) -> None:
        distinct: dict[bytes, Column] = {}
        for column in columns:
            key = np.concatenate([column.hazard, column.efficiency, [column.gathered], column.untested]).tobytes()
            if (held := distinct.setdefault(key, column)) is not column:
                held.blocks = held.blocks + column.blocks
        kept = list(distinct.values())
        self.count = len(kept)
        hazard = np.array([column.hazard for column in kept]).reshape(-1, times).T
        self.blocks = np.array([column.blocks for column in kept]).reshape(self.count, blocks)
        self.efficiency = np.array([column.efficiency for column in kept]).reshape(-1, kinds).T.copy()
        self.gathered = np.array([column.gathered for column in kept])
        self.hazard, self.block_hazard = Table(hazard), Table(hazard @ self.blocks)
        self.untested = Table(np.array([column.untested for column in kept]).reshape(-1, times).T)


def columns_of(
    dormancy: Dormancy, table: Untested, efficiency: Floats, members: list[list[int]]
) -> tuple[Columns, Columns]:
    """The Weibull columns and the staged ones. `efficiency` is (kinds of event, parts); `members` are rows by block."""
    staged_rows = {int(row) for row in dormancy.stages.rows if not dormancy.rated[row]}
    weibull: list[Column] = []
    staged: list[Column] = []
    for block, rows in zip(np.eye(len(members)), members, strict=True):
        whole: dict[bytes, Column] = {}  # hazards add exactly where every test clears all of a fault or none of it
        for row in rows:
            if row in staged_rows:
                staged.append(Column(table.hazard[:, row], efficiency[:, row], block, untested=table.hidden[:, row]))
                continue
            for share, reach, gathered in _layers(dormancy, row, efficiency[:, row]):
                column = Column(share * table.hazard[:, row], reach, block, gathered)
                if ((reach > 0) & (reach < 1)).any():
                    weibull.append(column)
                elif (held := whole.setdefault(reach.tobytes(), column)) is not column:
                    held.hazard, held.gathered = held.hazard + column.hazard, held.gathered + gathered
        weibull += whole.values()
    sizes = {"times": len(table.times), "kinds": len(efficiency), "blocks": len(members)}
    return Columns(weibull, **sizes), Columns(staged, **sizes)


def _layers(dormancy: Dormancy, row: int, efficiency: Floats) -> list[tuple[float, Floats, float]]:
    """(share of the hazard, efficiency, hazard gathered so far). Read as coverage, a part is several in series."""
    if not dormancy.parts.by_coverage[row]:
        return [(1.0, efficiency, _gathered(dormancy, row))]
    layers = []
    twin, below = dormancy.copy(), 0.0
    for level in np.union1d(efficiency[efficiency > 0], [1.0]):
        before = _gathered(twin, row)
        twin.test(np.full(len(dormancy.parts), level))
        layers.append((level - below, (efficiency >= level).astype(np.float64), before - _gathered(twin, row)))
        below = level
    return layers


def _gathered(dormancy: Dormancy, row: int) -> float:
    hidden = dormancy.hidden[row]
    return CERTAIN if hidden >= 1 else float(-np.log1p(-hidden))
