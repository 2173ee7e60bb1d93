"""Predicted against observed failures, and the fits that follow from them."""

from collections.abc import Iterator, Sequence

from apps.planning.engine.calibration import CalibrationResult
from apps.planning.engine.calibration.fitting import Estimate
from apps.planning.engine.calibration.threshold import FAILURES_PER_PARAMETER
from apps.presentation.blocks import Block, Cell, Column, Figure, Figures, Heading, Note, Table, Tone
from apps.presentation.charts import Axis, Chart, Series
from apps.reliability import wording

from .common import caveats, number_cell, percent_cell

_VERDICTS: dict[str, tuple[str, Tone]] = {
    "consistent": ("Consistent", "good"),
    "more-than-predicted": ("More than predicted", "bad"),
    "fewer-than-predicted": ("Fewer than predicted", "warning"),
}


def calibration_blocks(result: CalibrationResult) -> Iterator[Block]:
    if result.synthetic:
        yield Note("The records behind this are invented. They say nothing of real dams.", "warning", "Synthetic data.")
    yield Note(result.summary)
    yield Figures(
        [
            Figure("Failures observed", f"{result.failures:,}", "In tests of rated parts"),
            Figure("Failures predicted", f"{result.predicted_failures:,.1f}", "By the present assumptions"),
            Figure("Trials", f"{result.trials:,}", f"At {wording.plural(len(result.assumptions), 'site')}"),
        ]
    )
    if result.bands:
        yield _band_chart(result)
        yield _band_table(result)
    yield Heading("The CI at which parts fail")
    yield Note(result.threshold.message, "" if result.threshold.assumptions else "warning")
    if result.threshold.mean and result.threshold.sd:
        yield _threshold_table(result, result.threshold.mean, result.threshold.sd)
    yield Heading("Weibull lives")
    yield from _lives(result)
    yield from caveats(result.notes)


def _confidence(result: CalibrationResult) -> str:
    return f"{result.inputs.confidence * 100:g}%"


def _band_chart(result: CalibrationResult) -> Chart:
    bands, places = result.bands, range(len(result.bands))
    fitted = [band.fitted_rate for band in bands]
    return Chart(
        title="Predicted against observed failures",
        description=f"The share of trials that failed in each band, with its {_confidence(result)} interval. "
        "Where the prediction lies outside the interval, the records disagree with the model.",
        x=Axis("The component's worst indicator", "category", -0.5, len(bands) - 0.5, [band.label for band in bands]),
        y=Axis("Trials that fail", "percent", low=0),
        series=[
            Series("Predicted", places, [band.predicted_rate for band in bands], "line-points", colour=1),
            *([Series("With the fitted threshold", places, fitted, "dashed", colour=2)] if any(fitted) else []),
            Series(
                "Observed",
                places,
                [band.observed_rate for band in bands],
                "points",
                low=[band.low for band in bands],
                high=[band.high for band in bands],
                colour=0,
            ),
        ],
    )


def _band_table(result: CalibrationResult) -> Table:
    numbers = ("Trials", "Failures", "Failures predicted", "Rate", "Rate from", "Rate to", "Rate predicted")
    return Table(
        title="Failures by CI band",
        columns=[Column("CI", True), *(Column(title, True) for title in numbers), Column("Verdict", width=1.6)],
        rows=[
            [
                band.label.removeprefix("CI "),
                *(Cell(f"{count:,}", count) for count in (band.trials, band.failures)),
                Cell(f"{band.predicted_failures:,.1f}", band.predicted_failures),
                *(percent_cell(rate, 2) for rate in (band.observed_rate, band.low, band.high, band.predicted_rate)),
                Cell(_VERDICTS[band.verdict][0], tone=_VERDICTS[band.verdict][1]),
            ]
            for band in result.bands
        ],
        note=f"A trial is one component in one test. From and to bound the {_confidence(result)} interval of the rate.",
    )


def _estimate(estimate: Estimate | None) -> Cell:
    if estimate is None:
        return Cell("–")
    span = f"{wording.number(estimate.low)} to {wording.number(estimate.high)}" if estimate.fitted else "held"
    return Cell(wording.number(estimate.value), estimate.value, detail=span)


def _present(values: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(map(wording.number, (min(values), max(values)))))


def _threshold_table(result: CalibrationResult, mean: Estimate, sd: Estimate) -> Table:
    present = result.assumptions.values()
    return Table(
        title="Failure threshold",
        columns=[Column("Assumption", width=2), Column("At present", True), Column("Fitted", True)],
        rows=[
            ["Mean CI at failure", _present([each.failure_ci_mean for each in present]), _estimate(mean)],
            ["Its standard deviation", _present([each.failure_ci_sd for each in present]), _estimate(sd)],
        ],
        note=f"By maximum likelihood, with {_confidence(result)} intervals.",
    )


def _lives(result: CalibrationResult) -> Iterator[Block]:
    fitted = [life for life in result.lives if life.life_years]
    if not fitted:
        need = f"A life needs {FAILURES_PER_PARAMETER} failures of one kind of component, at known ages."
        yield Note(f"There is too little data to fit any life. {need}", "warning")
    else:
        numbers = ("Life now (years)", "Fitted life", "Shape now", "Fitted shape")
        yield Table(
            title="Fitted lives",
            columns=[Column("Kind", width=2), *(Column(title, True) for title in numbers)],
            rows=[
                [
                    life.label,
                    number_cell(life.present_life_years),
                    _estimate(life.life_years),
                    number_cell(life.present_shape),
                    _estimate(life.shape),
                ]
                for life in fitted
            ],
            note=f"For the handbook model, before K-factors and duty, with {_confidence(result)} intervals.",
        )
    if result.lives:
        numbers = ("Parts", "Failures", "Lives without one", "Fit")
        yield Table(
            title="Evidence by kind of component",
            columns=[Column("Kind", width=3), *(Column(title, True) for title in numbers)],
            rows=[
                [
                    life.label,
                    *(Cell(f"{count:,}", count) for count in (life.components, life.failures, life.censored)),
                    "Fitted" if life.life_years else "Too little data",
                ]
                for life in result.lives
            ],
            note="A life that ended, or still runs, without a failure counts as censored.",
        )
