import json

import pytest

from apps.config.cli import main
from tests.support import ROOT

DATA = ROOT / "tests" / "data" / "routing"
CHERRY = ["--reservoir", str(DATA / "cherry_cricket_resmodel.csv"), "--inflow", str(DATA / "cherry_cricket_inflow.csv")]
TANK = "pool,storage,outflow\n0,0,0\n1,36000,0\n"


@pytest.fixture
def route(tmp_path, capsys):
    def run(reservoir, inflow, *more, start="0"):
        (tmp_path / "reservoir.csv").write_text(reservoir)
        (tmp_path / "inflow.csv").write_text(inflow)
        files = ["--reservoir", str(tmp_path / "reservoir.csv"), "--inflow", str(tmp_path / "inflow.csv")]
        return main(["route", *files, "--start-pool", start, "--units", "si", *more]), *capsys.readouterr()

    return run


def test_the_json_has_the_peaks_that_hec_hms_gives(capsys):
    assert main(["route", *CHERRY, "--start-pool", "5565", "--units", "us", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["peak_pool"], report["peak_outflow"]) == pytest.approx((5572.9426, 1617.8195), abs=0.001)
    assert not report["beyond_table"]


def test_people_get_a_table_and_the_peaks(capsys):
    assert main(["route", *CHERRY, "--start-pool", "5565", "--units", "us"]) == 0
    printed = capsys.readouterr().out
    assert "Storage (acre-ft)" in printed
    assert "Peak pool: 5572.943 ft at hour 53" in printed


def test_headings_in_other_units_than_those_chosen_are_refused(capsys):
    assert main(["route", *CHERRY, "--start-pool", "5565", "--units", "si"]) == 2
    assert "column 'elev_ft': is in US units" in capsys.readouterr().err


def test_a_pool_above_the_table_is_flagged_and_not_clipped(route):
    status, out, err = route(TANK, "hours,flow\n0,10\n3,10\n", "--json")
    report = json.loads(out)
    assert (status, report["peak_pool"], report["beyond_table"]) == (0, pytest.approx(3), True)
    assert report["series"]["hours"] == [0, 1, 2, 3]
    assert "above the top of the table" in err
    assert "Warning: The pool reached 3 m" in route(TANK, "hours,flow\n0,10\n3,10\n")[1]


def test_a_pool_below_the_table_is_flagged_and_its_outflow_dies_away(route):
    _, out, err = route(
        "pool,storage,outflow\n5,360000,10\n6,720000,20\n", "hours,flow\n0,0\n200,0\n", "--json", start="5"
    )
    assert json.loads(out)["series"]["pool"][-1] == pytest.approx(4, abs=1e-6)
    assert "below the bottom of the table" in err


def test_a_step_too_long_for_the_storage_is_flagged(route):
    small, inflow = "pool,storage,outflow\n0,0,0\n10,36000,100\n", "hours,flow\n0,10\n3,10\n"
    assert "may oscillate" in route(small, inflow)[1]
    assert "Warning" not in route(small, inflow, "--step-hours", "0.1")[1]


@pytest.mark.parametrize(
    ("reservoir", "inflow", "start", "message"),
    [
        (TANK + "2,30000,1\n", "hours,flow\n0,1\n1,1\n", "0", "reservoir.csv, row 4: the table is not monotonic"),
        (TANK + "1,40000,1\n", "hours,flow\n0,1\n1,1\n", "0", "row 4: the table is not monotonic: pool stays at 1"),
        (TANK, "hours,flow\n0,1\n2,1\n1,1\n", "0", "inflow.csv, row 4: the table is not monotonic: hours falls"),
        (TANK, "hours,flow\n0,1\n1,-1\n", "0", "row 3, column 'flow': must be at least 0"),
        (TANK, "hours,flow\n0,1\n", "0", "needs at least 2 rows"),
        (TANK, "hours,flow\n0,1\n1e9,1\n", "0", "at most 2,000,000 steps"),
        (TANK, "hours,flow\n0,1\n1,1\n", "2", "start pool: 2 is outside the table, 0 to 1 m"),
        (TANK, "hours,flow\n0,1\n1,1\n", "nan", "--start-pool: expected a finite number"),
        ("pool,storage\n0,0\n", "hours,flow\n0,1\n1,1\n", "0", "there is no column 'outflow'"),
    ],
)
def test_bad_input_exits_2_with_its_place_and_cause(route, reservoir, inflow, start, message):
    status, out, err = route(reservoir, inflow, start=start)
    assert (status, out) == (2, "")
    assert message in err


def test_a_missing_file_is_named(capsys):
    assert main(["route", *CHERRY[:3], "absent.csv", "--start-pool", "5565", "--units", "us"]) == 2
    assert "absent.csv: cannot be read" in capsys.readouterr().err
