"""`analyse` and `gatewatch faulttree`, on a sample that is worked by hand below."""

import json
import math

import pytest

from apps.config.cli import main
from apps.description import schema
from apps.errors import InputError
from apps.reliability.engine.openpsa import Analysis, analyse, analysis
from tests.reliability.engine.openpsa.models import SAMPLE, define, document, events, read, tag

EVERYTHING = {"time_step_hours": 1000, "count_cut_sets": True, "list_cut_sets": 5, "with_importance": True}


def by_hand(hours_since_test):
    return 1 - (1 - 0.002) * (1 - 0.018**2) * (1 - 0.05 * (1 - math.exp(-1e-4 * hours_since_test)))


def command(capsys, *arguments):
    status = main(["faulttree", *map(str, arguments)])
    printed = capsys.readouterr()
    return status, printed.out, printed.err


def test_cut_sets_are_never_computed_unless_asked_for(monkeypatch):
    monkeypatch.delattr(analysis, "cut_sets")
    result = analyse(read(SAMPLE.read_bytes()), time_step_hours=1000, with_importance=True)
    assert result.probability == pytest.approx(by_hand(480), rel=1e-12)
    assert (result.minimal_cut_sets, result.single_points, result.cut_sets) == (None, None, ())


@pytest.mark.parametrize("cells", [4, 1000])
def test_the_curve_runs_in_whole_steps_and_ends_at_the_mission_time(monkeypatch, cells):
    monkeypatch.setattr(analysis, "WORKING_CELLS", cells)
    curve = analyse(read(SAMPLE.read_bytes()), mission_time_hours=700, time_step_hours=300).curve
    a, b, c, d = map(by_hand, (0, 300, 240, 340))
    assert curve.hours == (0, 300, 600, 700)
    assert curve.probability == pytest.approx((a, b, c, d), rel=1e-12)
    assert (curve.mean, curve.peak) == pytest.approx(((150 * (a + 2 * b + c) + 50 * (c + d)) / 700, d), rel=1e-12)


def test_a_curve_of_no_length_is_its_one_point():
    curve = analyse(read(SAMPLE.read_bytes()), mission_time_hours=0, time_step_hours=1).curve
    assert (curve.hours, curve.mean) == ((0,), pytest.approx(by_hand(0), rel=1e-12))


def test_an_analysis_is_stored_and_loaded_whole_with_a_count_that_no_float_holds():
    groups = [[f"e{i}-{j}" for j in range(3)] for i in range(40)]
    top = define("gate", "top", tag("and", events("e0-0"), *(tag("or", events(*names)) for names in groups)))
    model = read(document(top, *(define("basic-event", name, 0.1) for names in groups for name in names)))
    result = analyse(model, **EVERYTHING)
    loaded = schema.load(Analysis, json.loads(json.dumps(schema.dump(result), allow_nan=False, sort_keys=True)))
    assert loaded == result
    assert loaded.minimal_cut_sets == 3**39
    assert (loaded.importance[0][0], loaded.importance[0][1].risk_reduction) == ("e0-0", None)


def test_progress_rises_from_0_to_1_through_every_stage():
    told = []
    analyse(read(SAMPLE.read_bytes()), progress=lambda *step: told.append(step), **EVERYTHING)
    shares, stages = zip(*told, strict=True)
    assert (shares[0], shares[-1], sorted(shares), len(set(stages))) == (0, 1, list(shares), 5)


def test_a_model_with_several_tops_asks_which():
    model = read(document(*(define("gate", name, events("a")) for name in "xy"), define("basic-event", "a", 0.1)))
    with pytest.raises(InputError, match="2 top gates, so choose one: x, y"):
        analyse(model)
    assert analyse(model, top="y").top == "y"


def test_the_command_prints_json_whose_count_is_null_unless_asked_for(capsys):
    status, out, _ = command(capsys, SAMPLE, "--json", "--mission-time", "100")
    assert (status, json.loads(out)["minimal_cut_sets"]) == (0, None)
    assert json.loads(out)["probability"] == pytest.approx(by_hand(100), rel=1e-12)

    flags = ["--count-cut-sets", "--list-cut-sets", "1", "--importance", "--time-step", "4380", "--order", "reversed"]
    report = json.loads(command(capsys, SAMPLE, "--json", *flags)[1])
    assert (report["minimal_cut_sets"], report["cut_sets_by_order"]) == (3, {"1": 1, "2": 2})
    assert [each["events"] for each in report["cut_sets"]] == [["diesel", "grid"]]
    assert report["importance"]["grid"]["risk_reduction"] == pytest.approx(by_hand(480) / by_hand(0), rel=1e-12)
    assert report["curve"]["hours"] == [0, 4380, 8760]


def test_the_command_prints_tables_for_people(capsys):
    _, out, _ = command(capsys, SAMPLE, "--top", "no-power", "--count-cut-sets", "--list-cut-sets", "5", "--importance")
    assert f"Probability at 8,760 hours: {0.05 * (1 - math.exp(-0.048)):.6g}\n" in out
    assert "Single points of failure: none\nMinimal cut sets: 1\n" in out
    assert "100.0%  diesel, grid\n" in out
    assert "infinite  diesel (Diesel fails to start)\n" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.xml"], "absent.xml: cannot be read"),
        (["--mission-time", "soon"], "--mission-time: expected a finite number"),
        (["--mission-time", "-1"], "mission time: must be at least 0"),
        (["--time-step", "0"], "time step: must be above 0"),
        (["--time-step", "1e-320"], "time step: a curve has at most 1,000,000 steps"),
        (["--list-cut-sets", "1e9"], "cut sets to list: must be at most 10000"),
        (["--top", "grid"], "top: unknown gate 'grid'"),
    ],
)
def test_the_command_exits_2_with_one_message_for_bad_input(capsys, arguments, message):
    status, out, err = command(capsys, SAMPLE, *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith(f"gatewatch: {message}")
