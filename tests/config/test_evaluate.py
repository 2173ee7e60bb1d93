"""`gatewatch evaluate`."""

import json
import os
import subprocess
import sys

import pytest

from apps.config.cli import main
from tests.reliability.engine.sites import DATA
from tests.support import ROOT

SITES = DATA / "sites"
CASES = json.loads((SITES / "expected.json").read_text())
TWO_GATES = (SITES / "two-gates.yaml").read_text()


@pytest.fixture
def evaluate(capsys):
    def run(*arguments):
        return main(["evaluate", *map(str, arguments)]), *capsys.readouterr()

    return run


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['site']}-{case['as_of']}")
def test_json_gives_the_reference_results(evaluate, case):
    options = ["--as-of", case["as_of"], "--years", case["years"], "--model", case["model"], "--json"]
    status, out, _ = evaluate(SITES / case["site"], *options)
    assert status == 0
    for code, expected in case["nodes"].items():
        node = json.loads(out)["nodes"][code]
        assert {name: node[name] for name in expected} == pytest.approx(expected, rel=1e-4, abs=0)


def test_the_table_leads_with_the_answer_and_its_warnings(evaluate):
    status, out, _ = evaluate(SITES / "two-gates.yaml", "--as-of", "2026-01-15", "--years", 12)
    assert status == 0
    assert out.splitlines()[1:4] == [
        "Over the next 12 years: 83.6% available, fails about 1 demand in 6.",  # the reference mean is 0.16351
        "No availability limit is set. It has 2 open red flags.",
        "Lapsed, so not credited in the forecast: Partial lift",
    ]
    assert "not calibrated" in out


def test_the_handbook_model_says_which_parts_it_knows_nothing_of(evaluate):
    _, out, _ = evaluate(SITES / "one-brake.yaml", "--model", "handbook")
    assert "an incomplete result" in out
    assert "No data, so counted as working: Hoist brake" in out


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("{wear: heavy}", "{wear: hevy}", "entry 2 (2024-05-20), ratings, gears-1, wear: unknown state 'hevy'; choose"),
        (
            "name: Gates, parent: spillway",
            "name: Gates, parent: gate-1",
            "parent: makes a cycle: gates → gate-1 → gates",
        ),
        ("needs: 1", "needs: 3", "node 'gates', needs: is 3, but the node has only 2 essential children"),
        ("weight: 0.7", "weight: -0.7", "nodes, entry 5 (gates), weight: must be at least 0, not -0.7"),
        ("date: 2021-04-28", "date: 2921-04-28", "entry 3 (2921-04-28), date: 2921-04-28 is in the future"),
        ("weight: 0.7", "weight: .nan", "entry 5 (gates), weight: expected a finite number, found '.nan'"),
        ("name: Spillway}", "name: Spillway", "line 29, column 5: not valid YAML"),
    ],
)
def test_bad_input_exits_2_with_one_line_naming_the_place_and_the_cause(evaluate, tmp_path, old, new, message):
    path = tmp_path / "site.yaml"
    path.write_text(TWO_GATES.replace(old, new))
    status, out, error = evaluate(path, "--json")
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert error.startswith(f"gatewatch: {path}, ")
    assert message in error


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([SITES / "absent.yaml"], "absent.yaml: cannot be read"),
        ([SITES], "sites: cannot be read"),
        ([SITES / "one-brake.yaml", "--as-of", "1/2/2024"], "--as-of: expected a date as YYYY-MM-DD"),
        ([SITES / "one-brake.yaml", "--years", "nan"], "--years: expected a finite number"),
        ([SITES / "one-brake.yaml", "--years", "-1"], "--years: must be at least 0"),
    ],
)
def test_a_bad_argument_exits_2(evaluate, arguments, message):
    status, _, error = evaluate(*arguments)
    assert status == 2
    assert message in error


def test_it_runs_without_django_on_a_terminal_that_lacks_the_names_letters():
    script = "import sys; from apps.config.cli import main; sys.exit(main() or 'django' in sys.modules)"
    command = [sys.executable, "-c", script, "evaluate", DATA / "every-key.yaml"]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert done.stdout.startswith(b"Barrage de l??le")
