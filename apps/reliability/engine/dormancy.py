"""Hidden faults: how they gather in idle parts, and what each event does to them. Kalantarnia (2013), 4.3.2."""

import copy
from typing import Literal

import numpy as np

from .parts import Parts
from .stages import Stages
from .units import INSTANT, Floats, Indices, Mask

Model = Literal["condition", "handbook"]
MODELS: tuple[Model, ...] = ("condition", "handbook")

_CERTAIN = 700.0  # a hazard at which U is 1 to every digit, and exp(-hazard) has not yet underflowed
_STEEP_HAZARD = 3.0  # within one step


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
        unavailability = np.array(hidden, order="C")
        rows = np.flatnonzero(self.parts.start_failure)
        unavailability[rows] += (1 - hidden[rows]) * self.parts.start_failure[rows, None]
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

    def run_tested(self, times: Floats, steps: Indices, efficiency: Floats) -> Floats:
        """`run` through each row of `times`, after a `test` with each row of `efficiency` whose step it is.

        A row of `times` starts where the one before ends, and no curve may have a corner inside it. Each step maps U
        to a·U + b, so only that short recurrence is left to a loop. Gives (steps, times, parts).
        """
        missed, fullest = np.ones((len(times), len(self.parts))), np.zeros((len(times), len(self.parts)))
        together = np.arange(len(steps)) - np.searchsorted(steps, steps)
        for turn in range(together.max(initial=-1) + 1):
            tested, shares = steps[together == turn], efficiency[together == turn]
            missed[tested] *= 1 - shares
            fullest[tested] = np.maximum(fullest[tested], shares)
        gained = self._hazard_within(times)
        hidden = np.negative(gained)
        np.negative(np.expm1(hidden, out=hidden), out=hidden)
        starts, end = _recur(-np.expm1(-self._gathered()), missed, 1 - hidden[:, -1], hidden[:, -1])
        hidden *= 1 - starts[:, None]
        hidden += starts[:, None]
        with np.errstate(divide="ignore"):
            layers = np.broadcast_to(np.minimum(-np.log1p(-end), _CERTAIN)[:, None], self._layers.shape).copy()
        if (rows := self.parts.by_coverage).any():
            beyond = self._levels[rows] > fullest[:, rows, None]
            starts, layers[rows] = _recur(self._layers[rows], beyond, np.ones(len(times)), gained[:, -1, rows, None])
            hidden[..., rows] = -np.expm1(-gained[..., rows] - (starts * self._shares[rows]).sum(axis=2)[:, None])
        self._layers = np.minimum(layers, 1e12)
        staged = ~self.rated[self.stages.rows]
        if staged.any():
            self.stages.plan(times[:, 0], 1 - missed)
            failed = self.stages.run(self.time, times.ravel())[staged, :, -1]
            hidden[..., self.stages.rows[staged]] = failed.T.reshape(*times.shape, -1)
        self.time = float(times[-1, -1])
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
        return bool(self.steep_steps(np.array([self.time, until]))[0])

    def steep_steps(self, edges: Floats) -> Mask:
        """`is_steep` for each step between `edges`, which run from now to the next restart at most."""
        steps = np.column_stack([edges[:-1], edges[1:]])
        rough = (self.parts.shape < 2) & (self.parts.shape != 1) & (self.factor > 0)
        latest = self._starts()[rough & (self.origin < self.time + INSTANT)].max(initial=-np.inf)
        steep = steps[:, 0] - latest < np.diff(edges) / 10
        if self.hazard_until(edges[-1:]).max() > _STEEP_HAZARD:
            steep |= self._hazard_within(steps)[:, 1].max(axis=1) > _STEEP_HAZARD
        return steep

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
            aged = self.stages.copy()
            aged.age_until(self.time)
            self.stages.probabilities[staged] = (1 - hidden[:, None]) * aged.probabilities[staged]
            self.stages.probabilities[staged, -1] = hidden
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
        self.rated[chosen] = False  # there is no fault for `unrate` to carry over
        self.unrate(chosen)
        self._layers[chosen] = 0
        self.stages.renew(chosen, self.time)

    def _gathered(self) -> Floats:
        return (self._layers * self._shares).sum(axis=1)

    def _starts(self) -> Floats:
        """When each curve last started from x = 0."""
        return self.origin + self.periodic * self.span * np.floor((self.time + INSTANT - self.origin) / self.span)

    def _hazard_within(self, times: Floats) -> Floats:
        """The hazard since the start of each row of `times`, before the next restart: (steps, times, parts)."""
        starts, shape = self._starts(), self.parts.shape
        # Like parts share one curve but for a factor, and raising to a power is the costly step.
        curves, curve = np.unique(starts + 1j * shape, return_inverse=True)
        powers = np.maximum(times - curves.real[:, None, None], 0) ** curves.imag[:, None, None]
        gained = np.maximum(powers - powers[..., :1], 0).transpose(1, 2, 0).take(curve, axis=2)
        gained *= self.factor / self.span**shape
        return gained


def _recur(state: Floats, kept: Floats | Mask, scale: Floats, added: Floats) -> tuple[Floats, Floats]:
    """Each step keeps a share of the state, then scales it and adds to it. Gives each kept state, and the last."""
    starts = np.empty(kept.shape)
    for start, step_kept, step_scale, step_added in zip(starts, kept, scale, added, strict=True):
        state = np.multiply(state, step_kept, out=start) * step_scale + step_added
    return starts, state
