import datetime as dt

import pytest

from apps.description.scenarios import Season
from tests.factories import form_values


def test_a_test_type_is_added_with_months_a_scope_and_staggered_gates(visit, now):
    typed = {
        "name": "Spring lift",
        "every": "6",
        "unit": "months",
        "cost": "900",
        "efficiency": "70",
        "scope": ["gate-1"],
    }
    assert visit("new-test/").send(typed, first_date="2031-03-01", stagger_days="14").saved
    test, nodes = now().test_index["spring-lift"], now().hierarchy.nodes
    assert (test.interval_years, test.cost, test.scope) == (0.5, 900, ("gate-1",))
    assert test.first_dates == {"gate-1": dt.date(2031, 3, 1), "gate-2": dt.date(2031, 3, 15)}
    assert [nodes[code].detects.get(test.code) for code in ("gate-1-brake", "generator", "gate-2-brake")] == [
        0.7,
        0.7,
        None,
    ]
    assert visit("tests/spring-lift/").send({":remove": ""}).saved
    assert "spring-lift" not in {*now().test_index, *now().hierarchy.nodes["generator"].detects}


def test_a_new_interval_stops_claiming_the_publication(visit, now):
    assert visit("tests/stoplog/").send(every="3").saved
    assert now().test_index["stoplog"].source.startswith("Set by Test engineer")


def test_a_test_type_with_records_stays(site, visit):
    sent = visit("/sites/mill/structure/tests/stoplog/").send({":remove": ""})
    assert b"has records" in sent.client.get(sent.response.url).content
    assert site.structures.count() == 1


def test_the_grid_saves_what_changed_on_like_components_too_and_marks_what_is_wrong(visit, now):
    def share(gate):
        return now().hierarchy.nodes[f"gate-{gate}-brake"].detects["stoplog"]

    grid, box = visit("efficiencies/?q=gate+1+brake"), "gate-1-brake/stoplog"
    assert "Must be at most 100" in grid.send({box: "150"}).text
    assert grid.send({box: "35", ":alike": "on"}).saved
    assert (share(1), share(2)) == (0.35, 0.35)
    told = grid.send({box: "60"})
    assert ("Now 35%" in told.text, share(1)) == (True, 0.35)
    assert told.send().saved
    assert (share(1), share(2)) == (0.6, 0.35)


def test_a_common_cause_is_added_turned_to_alpha_factors_and_removed(visit, now):
    assert visit("new-common-cause/").send(name="Seals", members=["gate-1-seals", "gate-2-seals"], beta="0,2").saved
    assert now().common_causes[-1].beta == 0.2
    stale = visit("common-causes/seals/")
    assert visit("common-causes/seals/").send(model="alpha", alpha="0.95; 0.05").saved
    stale.send({":remove": ""})
    assert (now().common_causes[-1].beta, now().common_causes[-1].alpha) == (None, (0.95, 0.05))
    assert visit("common-causes/seals/").send({":remove": ""}).saved
    assert now().common_causes[-1].code != "seals"
    assert not stale.send(beta="0.3").saved


def test_a_flood_takes_capacities_seasons_and_a_design_flow(visit, now):
    form = visit("new-scenario/?kind=flood")
    assert "parked_on" not in form_values(form.response)
    typed = {"capacities.0.value": "2000", "capacities.1.value": "1200", "design_flow": "2500"}
    season = {"seasons.0.location": "1700", "seasons.0.scale": "350", "seasons.0.months": ["4", "5"]}
    assert "above 0" in form.send(typed | season | {"seasons.0.scale": "0"}).error("seasons.0.scale")
    assert form.send(typed | season).saved
    flood = now().scenarios[-1]
    assert (flood.kind, flood.capacities, flood.design_flow) == ("flood", {"gate-1": 2000, "gate-2": 1200}, 2500)
    assert flood.seasons == (Season(name="Whole year", location=1700, scale=350, months=(4, 5)),)
    assert "2 gates pass 3,200 m³/s" in visit("scenarios/").text


def test_a_load_rejection_starts_in_winter_with_the_heaters(visit, now):
    form = visit("new-scenario/?kind=load-rejection")
    assert "design_flow" not in form_values(form.response)
    assert form.send(lost=["grid"], parked_on="gate-2").saved
    added = now().scenarios[-1]
    assert (set(added.months), added.lost, added.parked_on) == ({12, 1, 2}, ("grid",), "gate-2")
    assert added.essential == {"gate-1-heating": True, "gate-2-heating": True}


def test_a_scenarios_note_says_when_its_values_are_no_longer_those_of_its_source(visit, now):
    note = now().scenarios[0].note
    for months in (["1"], ["2"]):
        assert visit("scenarios/load-rejection/").send(months=months).saved
    written, added = now().scenarios[0].note.split("\n")
    assert (written, "Set by Test engineer" in added) == (note, True)


def test_a_function_takes_its_own_logic_and_weights(visit, now):
    form = visit("new-scenario/").send({":edit": "add:needs"}).send({":edit": "add:weights"})
    typed = {"name": "Hold", "needs.0.key": "gates", "weights.0.key": "civil", "weights.0.value": "2"}
    assert "only 2" in form.send(typed | {"needs.0.value": "3"}).error("needs.0.value")
    assert form.send(typed | {"needs.0.value": "any"}).saved
    assert (now().scenarios[-1].needs, now().scenarios[-1].weights) == ({"gates": "any"}, {"civil": 2})


def test_facts_and_assumptions_are_saved_and_a_clash_is_shown(dam, visit, now):
    facts, late = visit("facts/edit/"), visit("assumptions/")
    assert visit("assumptions/").send(inspector_accuracy="90").saved
    assert facts.send(name="High Dam", availability_limit="99.99").saved
    assert "set this to 90%" in late.send(inspector_accuracy="80").error("inspector_accuracy")
    assert (now().assumptions.inspector_accuracy, dam.name, dam.availability_limit) == (0.9, "High Dam", 0.9999)
    assert "Changed for this site" in visit("facts/").text
    assert "inspector accuracy 95% → 90%" in visit("history/").text


@pytest.mark.parametrize(
    ("path", "typed", "field", "cause"),
    [
        ("tests/stoplog/", {"every": "0"}, "every", "above 0"),
        ("tests/stoplog/", {"every": "5000"}, "every", "1,000 years"),
        ("tests/stoplog/", {"stagger_days": "7"}, "first_date", "required"),
        ("common-causes/hoist-brake/", {"model": "alpha", "alpha": "0.5; 0.4"}, "alpha", "add up to 1"),
        ("common-causes/hoist-brake/", {"members": ["gate-1-brake"]}, "members", "at least 2"),
        ("common-causes/hoist-brake/", {"members": ["gate-1-brake", "gate-1-gears"]}, "members", "already a member"),
        ("facts/edit/", {"commissioned": "2999-01-01"}, "commissioned", "future"),
        ("facts/edit/", {"commissioned": ""}, "commissioned", "age is needed"),
        ("assumptions/", {"red_flag_ci": "inf"}, "red_flag_ci", "finite"),
    ],
)
def test_bad_input_shows_at_its_field_and_changes_nothing(dam, visit, path, typed, field, cause):
    assert cause in visit(path).send(typed).error(field)
    assert dam.structures.count() == 1
