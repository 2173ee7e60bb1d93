"""Hidden faults: how they gather in idle parts, and what each event does to them. Kalantarnia (2013), 4.3.2."""

import copy
from typing import Literal

import numpy as np

from .parts import Parts
from .stages import Stages
from .units import INSTANT, Floats, Mask

Model = Literal["condition", "handbook"]
MODELS: tuple[Model, ...] = ("condition", "handbook")

_CERTAIN = 700.0  # a hazard at which U is 1 to every digit, and exp(-hazard) has not yet underflowed


class Dormancy:
    """The unavailability of every part under one model, at one moment.

    All hazard curves have one form, H = factor·x^θ with x = (t - origin) / span. A periodic curve starts again at each
    whole x and keeps what it has gathered. The state is the gathered hazard, -ln(1 - U), so that neither a tiny U nor a
    great age loses digits.

    Under the coverage reading of a test, the hazard is kept in layers, one per test efficiency: a test clears the
    layers within its reach and leaves the others untouched.
    """

    def __init__(self, parts: Parts, time: float) -> None:
        self.parts, self.time = parts, time
        count = len(parts)
        self.factor = parts.handbook_factor.copy()
        self.span = parts.handbook_life.copy()
        self.origin = parts.installed.copy()
        self.installed = parts.installed.copy()
        self.periodic = np.zeros(count, dtype=bool)
        self.rated = np.zeros(count, dtype=bool)
        self.held = np.zeros(count, dtype=bool)  # known to be out of action
        levels = np.ones((count, 1))
        if parts.by_coverage.any():
            levels = np.sort(np.column_stack([parts.efficiency.T, levels]), axis=1)
        self._levels, self._shares = levels, np.diff(levels, axis=1, prepend=0)
        self._layers = np.zeros_like(levels)
        self.stages = Stages(parts)
        self.stages.age_until(time)

    def copy(self) -> "Dormancy":
        twin = copy.copy(self)
        for name in ("factor", "span", "origin", "installed", "periodic", "rated", "held", "_layers", "stages"):
            setattr(twin, name, getattr(self, name).copy())
        return twin

    @property
    def hidden(self) -> Floats:
        """The chance of a hidden fault now."""
        hidden = -np.expm1(-self._gathered())
        staged = ~self.rated[self.stages.rows]
        hidden[self.stages.rows[staged]] = self.stages.probabilities[staged, -1]
        return hidden

    def on_demand(self, hidden: Floats) -> Floats:
        """Unavailability on demand, (parts, times), from the chance of being out of action before it."""
        unavailability = hidden + (1 - hidden) * self.parts.start_failure[:, None]
        unavailability[self.held] = 1
        return unavailability

    def run(self, times: Floats) -> Floats:
        """Let time pass to the last of `times`, and give the chance of a hidden fault at each: (parts, times)."""
        gained = self.hazard_until(times)
        hidden = -np.expm1(-(self._gathered()[:, None] + gained))
        self._layers = np.minimum(self._layers + gained[:, -1:], 1e12)
        staged = ~self.rated[self.stages.rows]
        if staged.any():
            hidden[self.stages.rows[staged]] = self.stages.run(self.time, times)[staged, :, -1]
        self.time = float(times[-1])
        return hidden

    def hazard_until(self, times: Floats) -> Floats:
        x = np.maximum(np.append(self.time, times) - self.origin[:, None], 0) / self.span[:, None]
        whole = np.floor(x) * self.periodic[:, None]
        part = (x - whole) ** self.parts.shape[:, None]
        return np.maximum(self.factor[:, None] * (whole[:, 1:] - whole[:, :1] + (part[:, 1:] - part[:, :1])), 0)

    def next_restart(self) -> float:
        """The next time at which some curve has a corner."""
        periods = np.floor((self.time + INSTANT - self.origin) / self.span) + 1
        corner = np.where(self.periodic, self.origin + periods * self.span, self.origin)
        return float(corner[corner > self.time + INSTANT].min(initial=np.inf))

    def is_steep(self, until: float) -> bool:
        """Whether some curve changes too sharply, just after now, for a plain quadrature rule."""
        x = (self.time + INSTANT - self.origin) / self.span
        starting = (x - np.floor(x) * self.periodic) * self.span < (until - self.time) / 10
        rough = (self.parts.shape < 2) & (self.parts.shape != 1) & (self.factor > 0)
        return bool((starting & rough).any() or self.hazard_until(np.array([until])).max() > 3)

    def rate(self, chosen: Mask, hazard: Floats) -> None:
        """Give the chosen parts the Weibull curve that reaches `hazard`. Kalantarnia (2013), equation 3-15."""
        assumptions = self.parts.site.assumptions
        first = chosen & ~self.rated
        staged = first[self.stages.rows]
        if staged.any():
            failed = np.minimum(self.stages.probabilities[staged, -1], 1 - 1e-16)
            self._layers[self.stages.rows[staged]] = -np.log1p(-failed)[:, None]
        self.rated |= chosen
        self.factor[chosen] = hazard[chosen]
        if assumptions.scale_basis == "period":
            self.periodic |= chosen
            self.span[chosen] = assumptions.reference_period_years
            self.origin[first] = self.time
        else:
            self.span[chosen] = np.maximum(self.time - self.installed, assumptions.reference_period_years)[chosen]
            self.origin[chosen] = self.time - self.span[chosen]

    def unrate(self, chosen: Mask) -> None:
        """Put the chosen parts back on their handbook curves."""
        staged = (chosen & self.rated)[self.stages.rows]
        if staged.any():
            hidden = self.hidden[self.stages.rows[staged]]
            self.stages.probabilities[staged] = np.outer(1 - hidden, np.eye(6)[0]) + np.outer(hidden, np.eye(6)[-1])
        self.rated[chosen] = self.periodic[chosen] = False
        self.factor[chosen] = self.parts.handbook_factor[chosen]
        self.span[chosen] = self.parts.handbook_life[chosen]
        self.origin[chosen] = self.installed[chosen]

    def raise_to(self, hazard: Floats) -> None:
        """U ← max(U, 1 - exp(-hazard))."""
        self._layers += np.maximum(hazard - self._gathered(), 0)[:, None]

    def test(self, efficiency: Floats) -> None:
        """A passed test that finds a share of each part's faults."""
        gathered = np.minimum(self._gathered(), _CERTAIN)
        kept = 1 - efficiency
        with np.errstate(divide="ignore", invalid="ignore"):
            small = -np.log1p(kept * np.expm1(-gathered))
            left = np.where(gathered < 1, small, -np.log(efficiency + kept * np.exp(-gathered)))
        by_chance = (efficiency > 0) & ~self.parts.by_coverage
        self._layers[by_chance] = np.abs(left[by_chance, None])
        self._layers[self.parts.by_coverage[:, None] & (self._levels <= efficiency[:, None])] = 0
        self.stages.repair(efficiency)

    def repair(self, chosen: Mask) -> None:
        self._layers[chosen] = 0
        self.stages.repair(chosen.astype(np.float64))

    def renew(self, chosen: Mask) -> None:
        """Age 0 and no fault. The part is on its handbook curve until it is rated."""
        self.installed[chosen] = self.time
        self.unrate(chosen)
        self._layers[chosen] = 0
        self.stages.renew(chosen, self.time)

    def _gathered(self) -> Floats:
        return (self._layers * self._shares).sum(axis=1)
