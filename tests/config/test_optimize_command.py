import json

import pytest

from apps.config.cli import main
from apps.exchange.sitefile import write_site
from tests.planning.engine.small_sites import site, two_gates

USUAL = ["--as-of", "2025-01-01", "--years", "20", "--failure-cost", "5e6", "--evaluations", "400"]


@pytest.fixture
def optimize(tmp_path, capsys):
    def run(*arguments, of=None):
        path = tmp_path / "site.yaml"
        path.write_bytes(write_site(of or two_gates()))
        return main(["optimize", str(path), *USUAL, *arguments]), *capsys.readouterr()

    return run


def test_the_json_gives_intervals_whose_cost_follows_equation_5_5(optimize):
    status, out, _ = optimize("--limit", "0.01", "--max-interval", "full=6", "--json")
    found = json.loads(out)
    lift, full = found["intervals_years"]["lift"], found["intervals_years"]["full"]
    assert (status, found["feasible"]) == (0, True)
    assert full <= 6
    assert found["mean_unavailability"] <= 0.01
    assert found["cost"] == pytest.approx(20 * (2000 / lift + 50_000 / full) + 5e6 * found["mean_unavailability"])


def test_the_table_sets_the_three_plans_side_by_side(optimize):
    _, out, _ = optimize("--model", "handbook", "--flood-month", "4")
    assert all(word in out for word in ("Today's plan", "Optimum", "Crew plan", "Saving", "tests in March"))


def test_a_limit_out_of_reach_is_an_answer_and_not_an_error(optimize):
    status, out, _ = optimize("--years", "2", "--limit", "1e-9", "--json", of=two_gates({"start_failure": 0.1}))
    found = json.loads(out)
    assert (status, found["feasible"]) == (0, False)
    assert found["obstacles"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--failure-cost", "lots"], "--failure-cost: expected a finite number"),
        (["--years", "0"], "--years: must be at least"),
        (["--limit", "2"], "--limit: must be at most 1"),
        (["--max-interval", "full"], "--max-interval: expected CODE=YEARS"),
        (["--max-interval", "ful=5"], "--max-interval: unknown test type"),
        (["--test", "dive"], "--test: unknown test type"),
    ],
)
def test_bad_input_exits_2_naming_the_flag(optimize, arguments, message):
    status, out, err = optimize(*arguments)
    assert (status, out) == (2, "")
    assert message in err


def test_a_site_without_test_types_is_refused(optimize):
    status, _, err = optimize(of=site([{"code": "pump"}]))
    assert status == 2
    assert "site.yaml, tests: the site has none" in err
