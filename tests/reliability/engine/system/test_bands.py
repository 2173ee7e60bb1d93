"""The band of uncertainty, against the plain engine run draw by draw, and against closed forms."""

import datetime as dt
import math

import numpy as np
import pytest
from scipy.stats import norm

from apps.errors import InputError
from apps.reliability.engine.assessment import Assessor, assess
from apps.reliability.engine.history import History
from apps.reliability.engine.system import Uncertainty, ensemble, uncertainty_band
from apps.reliability.engine.system.draws import Draws
from tests.reliability.engine.system.sites import STAGES, START, eventful, node, site_of, stored, wearing

TODAY = dt.date(2013, 1, 1)
CERTAIN = {"ratings": False, "drift_factor": 1, "failure_rate_factor": 1, "detection_factor": 1}
QUADRATURE = 2e-3  # two Gauss points against six


def only(draws=20, **sampled):
    return Uncertainty(draws=draws, **CERTAIN | sampled)


@pytest.mark.parametrize(("model", "prefix"), [("condition", ""), ("handbook", "handbook_")])
@pytest.mark.parametrize("cells", [ensemble._WORKING_CELLS, 100_000])
def test_with_nothing_uncertain_the_band_is_the_trend(model, prefix, cells, monkeypatch):
    monkeypatch.setattr(ensemble, "_WORKING_CELLS", cells)
    site = eventful()
    band = uncertainty_band(site, TODAY, model=model, uncertainty=only())
    assert [each.date for each in band.trend] == [*(each.date for each in site.inspections), TODAY]
    for each in band.trend:
        expected = getattr(assess(site, each.date).root, f"{prefix}mean_unavailability")
        assert (each.low, each.high) == pytest.approx((expected, expected), rel=QUADRATURE)
    today = band.days.index((TODAY - dt.date(1970, 1, 1)).days)
    assert band.median[today] == pytest.approx(getattr(assess(site, TODAY).root, f"{prefix}unavailability"), rel=1e-4)
    assert band.sampled == ()


def test_draws_of_the_ratings_match_the_engine_run_once_for_each():
    site, uncertainty = eventful(), only(ratings=True)
    band = uncertainty_band(site, TODAY, uncertainty=uncertainty, dates=[dt.date(2006, 6, 1)])
    draws = Draws(History(site, as_of=TODAY).parts, uncertainty)
    keys = [(code, indicator) for code in site.hierarchy.components for indicator in ("wear", "running", "rust")]
    means = []
    for draw in range(20):
        assessor = Assessor(History(site, as_of=TODAY, errors={key: draws.rating_error(*key)[draw] for key in keys}))
        means.append([])
        for each in band.trend:
            assessor.history.advance_to(each.date)
            means[-1].append(assessor.assess().root.mean_unavailability)
    for each, values in zip(band.trend, np.transpose(means), strict=True):
        expected = [*np.quantile(values, [0.05, 0.5, 0.95]), values.mean()]
        assert [each.low, each.median, each.high, each.mean] == pytest.approx(expected, rel=QUADRATURE)


def rated_once():
    inspections = [{"date": START, "ratings": {"part": {"wear": "poor"}}}]
    return site_of([node("dam"), node("part", "dam", table="machine")], inspections=inspections)


def test_the_band_of_one_rating_is_its_ci_range_read_through_the_failure_curve():
    band = uncertainty_band(rated_once(), START, years=0, uncertainty=only(2000, ratings=True, confidence=0.95))
    expected = [norm.cdf((25 - ci) / (25 / 1.96)) for ci in (54, 39.5, 25)]
    assert [*band.low, *band.median, *band.high] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("handbook", "power"), [({"life_years": 1e6}, 1), ({"stages": STAGES, "skip": 0, "duty": 0.01}, 5)]
)
def test_like_parts_share_one_draw_of_their_failure_rate(handbook, power):
    """Unavailability this small goes as the rate, once for each stage, and a redundant pair squares it."""
    nodes = [node("dam", needs="any"), *(wearing(code, "dam", 1, handbook=handbook) for code in "ab")]
    (spread,) = uncertainty_band(site_of(nodes), START, uncertainty=only(400, failure_rate_factor=3)).trend
    assert math.log(spread.high / spread.low) == pytest.approx(2 * 2 * power * math.log(3), rel=0.02)


def test_a_test_that_finds_half_is_drawn_between_a_third_and_two_thirds():
    site = site_of([node("dam"), wearing("part", "dam", 1e6, detects={"lift": 0.5})])
    band = uncertainty_band(site, START, years=2, uncertainty=only(400, detection_factor=2))
    assert (band.low[-1], band.high[-1]) == pytest.approx(((1 + 1 / 3) / 1e6, (1 + 2 / 3) / 1e6), rel=0.005)


def test_drift_widens_the_band_only_after_the_next_inspection():
    band = uncertainty_band(rated_once(), START, years=10, uncertainty=only(drift_factor=2))
    assert band.trend[0].low == pytest.approx(band.trend[0].high)
    assert band.low[-1] < 0.9 * band.high[-1]


def test_a_seed_gives_the_same_band_and_progress_runs_to_the_end():
    reports = []

    def band(seed, **more):
        sampled = Uncertainty(draws=20, seed=seed)
        return uncertainty_band(eventful(), dt.date(2005, 7, 1), node="gate-2", uncertainty=sampled, **more)

    first = band(0, progress=lambda share, _: reports.append(share))
    assert stored(first) == first == band(0)
    assert first.trend != band(1).trend
    assert (reports[0], reports[-1], reports) == (0, 1, sorted(reports))
    assert first.days[0] == (dt.date(2003, 2, 1) - dt.date(1970, 1, 1)).days  # when it was added
    assert np.all(np.diff([first.low, first.median, first.high], axis=0) >= 0)


def test_too_few_draws_are_refused():
    with pytest.raises(InputError, match="draws: must be at least 20"):
        uncertainty_band(eventful(), TODAY, uncertainty=Uncertainty(draws=3))
