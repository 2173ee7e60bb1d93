"""Synthetic histories come from simulations here that share no code with the fits."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import CensoredData, binomtest, weibull_min

from apps.config.demo.synthetic import synthetic_site
from apps.description.records import GateTest
from apps.errors import InputError
from apps.planning.engine.calibration import CalibrationInputs, calibrate, calibrated_site
from apps.planning.engine.calibration.recording import Ledger, record
from apps.planning.engine.calibration.trials import Evidence
from apps.reliability.engine.history import History
from tests.planning.engine import small_sites as sites
from tests.planning.engine.small_sites import RANGES, TODAY, inspection, lift

START = dt.date(2000, 1, 1)


def day(years):
    return START + dt.timedelta(days=round(years * 365.25))


def yearly_test(year, code, failed):
    return {"date": day(year), "test": "lift", "nodes": [code], "passed": not failed, "cause": code if failed else None}


def rated_site(number, random, *, mean, sd, parts=40, years=12, detects=0.7, states=tuple(RANGES)):
    """Each part keeps one state. Faults arrive by its pf per five years, and stay until a test finds them."""
    rated = {f"p{each}": str(random.choice(states)) for each in range(parts)}
    nodes = [
        {"code": code, "table": "machine", "design_life_years": 1e9, "detects": {"lift": detects}} for code in rated
    ]
    tests, repairs = [], [{"date": START, "node": "site"}]
    for code, state in rated.items():
        low, high = RANGES[state]
        sound = ndtr(((low + high) / 2 - mean) / np.hypot((high - low) / 2 / 1.96, sd)) ** (1 / 5)
        faulty = False
        for year in range(1, years + 1):
            faulty |= random.random() > sound
            failed = faulty and random.random() < detects
            tests.append(yearly_test(year, code, failed))
            if failed:
                repairs.append({"date": day(year), "node": code})
                faulty = False
    records = {"inspections": [inspection(START, **rated)], "tests_performed": tests, "repairs": repairs}
    return sites.site(nodes, code=f"dam-{number}", tests=[lift()], commissioned=None, **records)


def aged_site(random, *, life, shape, parts=150, years=24, k=1):
    """Parts are replaced when a yearly test finds them failed. Also gives the (earliest, latest) end of each life."""
    tests, repairs, lives = [], [], []
    for code in (f"p{each}" for each in range(parts)):
        born = 0
        while born < years:
            age = int(np.ceil(life * k ** (-1 / shape) * random.weibull(shape)))
            lives.append((age - 1, age) if born + age <= years else (years - born, np.inf))
            tests += [
                yearly_test(year, code, year == born + age) for year in range(born + 1, min(born + age, years) + 1)
            ]
            born += age
            repairs += [{"date": day(born), "node": code, "replaced": True}] * (born <= years)
    handbook = {"life_years": 99, "k": [k]}
    nodes = [
        {"code": f"p{each}", "name": "Rope", "handbook": handbook, "detects": {"lift": 1}} for each in range(parts)
    ]
    first = {"date": START, "test": "lift"}
    return sites.site(nodes, tests=[lift()], tests_performed=[first, *tests], repairs=repairs), lives


@pytest.fixture(scope="module")
def portfolio():
    random = np.random.default_rng(7)
    return [rated_site(number, random, mean=38, sd=9) for number in range(8)]


@pytest.fixture(scope="module")
def result(portfolio):
    return calibrate(portfolio, TODAY, CalibrationInputs(confidence=0.99))


def test_a_known_threshold_is_recovered(result):
    mean, sd = result.threshold.mean, result.threshold.sd
    assert mean.low < 38 < mean.high < mean.low + 7
    assert sd.low < 9 < sd.high < sd.low + 7
    assert sites.stored(result) == result


def test_bands_show_that_the_default_threshold_predicts_too_few_failures(portfolio, result):
    failed = sum(not test.passed for site in portfolio for test in site.tests_performed)
    assert (result.trials, result.failures) == (8 * 40 * 12, failed)
    band = next(band for band in result.bands if band.label == "CI 25–39")
    exact = binomtest(band.failures, band.trials).proportion_ci(0.99)
    assert (band.low, band.high) == pytest.approx((exact.low, exact.high))
    assert band.verdict == "more-than-predicted"
    assert band.low < band.fitted_rate < band.high


def test_after_adoption_predictions_agree_with_what_was_seen(portfolio, result):
    adopted = [calibrated_site(site, result, threshold=True) for site in portfolio]
    again = calibrate(adopted, TODAY, result.inputs)
    assert adopted[0].assumptions.failure_ci_mean == pytest.approx(result.threshold.mean.value, abs=0.01)
    assert {band.verdict for band in again.bands} == {"consistent"}
    assert again.threshold.log_likelihood_gain == pytest.approx(0, abs=0.01)


def test_a_known_weibull_life_is_recovered_and_agrees_with_scipys_censored_fit():
    site, lives = aged_site(np.random.default_rng(3), life=30, shape=2.5, k=2)
    found = calibrate([site], TODAY, CalibrationInputs())
    (fit,) = found.lives
    assert fit.life_years.low < 30 < fit.life_years.high < 1.3 * fit.life_years.low
    assert fit.shape.low < 2.5 < fit.shape.high < 1.6 * fit.shape.low
    assert (fit.failures, fit.censored) == (
        sum(np.isfinite(end) for _, end in lives),
        sum(np.isinf(end) for _, end in lives),
    )
    shape, _, scale = weibull_min.fit(CensoredData.interval_censored(*zip(*lives, strict=True)), 2, floc=0, scale=20)
    assert (fit.shape.value, fit.life_years.value) == pytest.approx((shape, scale * 2 ** (1 / shape)), rel=2e-3)
    node = calibrated_site(site, found, kinds=["Rope"]).hierarchy.nodes["p0"]
    assert (node.shape, node.handbook.life_years) == pytest.approx((fit.shape.value, fit.life_years.value), rel=1e-3)
    assert node.handbook.k == (2,)


def test_predictions_are_the_reliability_engines_own():
    site = synthetic_site(code="dam", gates=2, years=12, seed=4, today=TODAY, defects_per_year=3)
    last = GateTest(date=TODAY + dt.timedelta(days=1), test="full-travel")
    ledger = Ledger()
    record(ledger, replace(site, tests_performed=(*site.tests_performed, last)), last.date)
    evidence = Evidence(ledger)
    chances = dict(zip(evidence.by_condition.trials["part"].tolist(), evidence.chances(), strict=True))
    history = History(site, as_of=last.date).advance_to(last.date)
    parts, dormancy = history.parts, history.models["condition"]
    efficiency = parts.efficiency[parts.test_row[last.test]]
    rows = np.flatnonzero(dormancy.rated & ~dormancy.held & (efficiency > 0))
    shown = (dormancy.hidden * efficiency)[rows]
    assert len(rows) > 20
    assert [chances[row] for row in rows] == pytest.approx(shown + (1 - shown) * parts.start_failure[rows], rel=1e-6)


def test_a_failure_that_names_no_cause_counts_once_and_a_known_fault_not_again():
    failed = [
        {"date": date, "test": "lift", "nodes": ["gate-1"], "passed": False} for date in ("2024-06-01", "2024-06-02")
    ]
    found = calibrate([sites.two_gates(tests_performed=failed)], TODAY, CalibrationInputs())
    assert [(band.label, band.trials, band.failures) for band in found.bands] == [("CI 40–54", 1, 1)]
    assert found.notes[0].startswith("Failed tests that name no component: 1.")
    assert not any(life.failures for life in found.lives)


def test_too_little_data_is_said_plainly_and_cannot_be_adopted():
    site = sites.two_gates()
    found = calibrate([site], TODAY, CalibrationInputs())
    assert "Too little data to fit the failure threshold: 0 failures" in found.summary
    assert found.lives
    assert all(life.message.startswith("Too little data") and not life.changes for life in found.lives)
    for adoption in ({"threshold": True}, {"kinds": ["machine"]}):
        with pytest.raises(InputError, match="Too little data"):
            calibrated_site(site, found, **adoption)


@pytest.mark.parametrize("portfolio", [[], [sites.site([{"code": "pump"}])]])
def test_no_records_at_all_is_too_little_data(portfolio):
    assert calibrate(portfolio, TODAY, CalibrationInputs()).summary.startswith("Too little data")


def test_failures_in_one_state_alone_cannot_give_a_spread():
    site = rated_site(0, np.random.default_rng(1), mean=38, sd=9, states=("poor",))
    found = calibrate([site], TODAY, CalibrationInputs()).threshold
    assert (found.mean.fitted, found.sd.fitted) == (True, False)
    assert "held at 12.8" in found.message


def test_synthetic_sites_never_calibrate_real_ones(portfolio):
    found = calibrate([replace(portfolio[0], synthetic=True), sites.two_gates()], TODAY, CalibrationInputs())
    assert (found.failures, list(found.assumptions)) == (0, ["dam"])
    untested = sites.two_gates(tests_performed=[])
    found = calibrate([replace(portfolio[0], synthetic=True), untested], TODAY, CalibrationInputs())
    assert found.threshold.assumptions
    with pytest.raises(InputError, match="rests on synthetic records"):
        calibrated_site(untested, found, threshold=True)


def test_a_calibration_can_be_cancelled(portfolio):
    with pytest.raises(sites.Cancelled):
        calibrate(portfolio[:2], TODAY, CalibrationInputs(), sites.cancel_after(0.5))
