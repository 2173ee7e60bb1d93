"""Changes tried on a copy of a site, and the repairs that a budget should buy. See docs/planning-method.md."""

from .budget import BudgetInputs, BudgetResult, RepairOption, choose_repairs
from .changes import Change, changed_site
from .comparison import WhatIfInputs, WhatIfResult, try_changes

__all__ = [
    "BudgetInputs",
    "BudgetResult",
    "Change",
    "RepairOption",
    "WhatIfInputs",
    "WhatIfResult",
    "changed_site",
    "choose_repairs",
    "try_changes",
]
