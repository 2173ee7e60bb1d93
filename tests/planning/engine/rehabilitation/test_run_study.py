import contextlib
import copy
import datetime as dt
import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from apps.config.demo.stories import story_site
from apps.description import schema
from apps.errors import InputError
from apps.planning.engine import rehabilitation as rehab
from tests.planning.engine.rehabilitation.studies import component, corroding_bar, draft, run

TODAY = dt.date(2031, 3, 9)


@cache
def demo():
    study, site = rehab.demo_study(TODAY), story_site("alder-creek", TODAY)
    curves = rehab.site_curves(study, site, TODAY)
    return study, site, curves, rehab.run_study(study, curves=curves, conditions={"gate-1-brake": 90})


def stored(result):
    return schema.load(rehab.StudyResult, json.loads(json.dumps(schema.dump(result), allow_nan=False)))


def test_the_demo_is_synthetic_complete_and_fits_its_site():
    study, site, _, result = demo()
    assert study.synthetic and study.site == site.code and result.years[0] == TODAY.year + 1
    assert all(vars(study.narrative).values())
    assert {each.source for each in study.components} == set(rehab.SOURCES)
    assert all(
        abs(each.installed_year - rehab.first_full_year(site, each.code, TODAY)) <= 1 for each in study.components
    )
    assert {each.code for each in result.screening if each.carried_forward} == {each.code for each in study.components}
    assert len(result.alternatives) == 5 and result.risk and result.risk_map and result.snapshots


def test_the_demos_summary_says_what_its_figures_show():
    chosen = {each.code: next(one for one in each.alternatives if one.recommended) for each in demo()[3].components}
    assert chosen["gate-1-gears"].kind == "spares"
    assert min((each.year, code) for code, each in chosen.items() if each.year)[1] == "gate-1-ropes"
    assert all(each.simulated.agrees for part in demo()[3].components for each in part.alternatives)


def test_the_worn_hoists_study_fits_its_site_and_its_summary_says_what_its_figures_show():
    study, site = rehab.demo_study(TODAY, "birch-rapids-crane"), story_site("birch-rapids", TODAY)
    result = rehab.run_study(study, curves=rehab.site_curves(study, site, TODAY))
    for each in study.components:
        assert abs(each.installed_year - rehab.first_full_year(site, each.code, TODAY)) <= 1
    assert {each.code for each in result.screening if each.carried_forward} == {each.code for each in study.components}
    ropes, gears, drum, bearings, motor = (
        next(one for one in each.alternatives if one.recommended) for each in result.components
    )
    assert TODAY.year + 1 == ropes.year < gears.year <= TODAY.year + 10 < min(drum.year, bearings.year)
    assert motor.kind == "spares"


def test_a_study_and_its_result_can_be_stored_and_read_back():
    study, _, _, result = demo()
    assert rehab.read_study(rehab.write_study(study)) == study
    assert stored(result) == result


def test_every_series_has_a_value_for_each_position_of_its_chart():
    result = demo()[3]
    owners = [result, result.risk, *result.components, *(each.hazard for each in result.components)]
    for chart in (chart for owner in owners for chart in owner.charts):
        assert chart.series
        for series in chart.series:
            assert len(series.y) == len(chart.categories or series.x) > 0
            assert len(series.low) == len(series.high) in (0, len(series.y))


def test_a_seed_fixes_each_components_figures_whatever_the_others_are():
    bar = component(source="limit-state", limit_state=corroding_bar("yearly", trials=500))
    alone = run(draft(bar)).components[0]
    assert run(draft(bar | {"code": "other"}, bar)).components[1] == alone
    assert run(draft(bar, seed=2)).components[0].hazard != alone.hazard


def test_progress_rises_to_one_and_can_cancel_a_simulation():
    study, heard = rehab.load_study(draft(component(source="limit-state", limit_state=corroding_bar(trials=500)))), []
    rehab.run_study(study, progress=lambda done, doing: heard.append(done))
    assert heard == sorted(heard) and (heard[0], heard[-1]) == (0, 1) and len(heard) > 20

    def cancel(done, doing):
        if done > 0.1:
            raise InterruptedError(doing)

    with pytest.raises(InterruptedError, match="Hazard of Part"):
        rehab.run_study(study, progress=cancel)


def slots(data):
    for key, item in data.items() if isinstance(data, dict) else enumerate(data):
        yield data, key
        if isinstance(item, dict | list):
            yield from slots(item)


def mangled_drafts(count):
    """The demo, one component at a time, with one or two values set to something odd."""
    study, random = demo()[0], np.random.default_rng(1)
    odd = [0, 1, -1, 2, 0.5, 1e-300, 1e-12, 20, 200, 1e6, 1e15, 1832, 2032, 2081, "", "t", None, []]
    economics = replace(study.economics, check_runs=300)
    for turn in range(count):
        part = study.components[turn % len(study.components)]
        part = replace(part, limit_state=part.limit_state and replace(part.limit_state, trials=100, correlations=()))
        risk = study.risk if part.code == "gate-1-gears" else None
        data = copy.deepcopy(
            schema.dump(
                replace(study, components=(part,), economics=economics, risk=risk, screening=None), defaults=True
            )
        )
        places = [(owner, key) for owner, key in slots(data) if not isinstance(owner[key], dict | list | str)]
        for owner, key in (places[at] for at in random.integers(len(places), size=random.integers(1, 3))):
            owner[key] = odd[random.integers(len(odd))]
        yield data


@pytest.mark.filterwarnings("error")
def test_any_draft_gives_a_storable_result_or_a_message():
    ran = 0
    for data in mangled_drafts(140):
        result = None
        with contextlib.suppress(InputError):
            result = rehab.run_study(rehab.load_study(data), curves=demo()[2])
        if result:
            ran += 1
            assert stored(result) == result
    assert ran > 20
