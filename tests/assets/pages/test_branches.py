import datetime as dt

from apps.assets.builder import Layout, build_site
from apps.description import schema


def by_code(entries):
    return {each.code: schema.dump(each) for each in entries}


def test_two_gates_and_a_copy_are_what_the_builder_makes_for_three(visit, now):
    assert visit("nodes/gate-2/copy/").send().saved
    three = build_site(Layout(gate_type="radial", gates=3), code="dam", name="Dam", commissioned=dt.date(1990, 1, 1))
    for name in ("nodes", "common_causes", "scenarios"):
        assert by_code(getattr(now(), name)) == by_code(getattr(three, name)), name
    assert [set(each.scope) for each in now().tests] == [set(each.scope) for each in three.tests]


def test_a_copy_leaves_out_retired_parts_and_says_when_alpha_factors_keep_it_out(visit, now):
    assert visit("nodes/gate-2-seals/retire/").send().saved
    assert visit("common-causes/hoist-brake/").send(model="alpha", alpha="0.9; 0.1").saved
    sent = visit("nodes/gate-2/copy/").send(name="Sluice", added="2020-01-01")
    assert b"Hoist brake, all gates" in sent.client.get(sent.response.url).content
    nodes = now().hierarchy.nodes
    assert ("sluice-brake" in nodes, "sluice-seals" in nodes, nodes["sluice"].added) == (
        True,
        False,
        dt.date(2020, 1, 1),
    )


def test_a_copy_refuses_a_used_code_and_a_future_date(dam, visit):
    assert "already" in visit("nodes/gate-2/copy/").send(code="gate-1").error("code")
    assert "future" in visit("nodes/gate-2/copy/").send(installed="2999-01-01").error("installed")
    assert dam.structures.count() == 1


def test_a_node_moves_to_another_group_or_position_but_not_into_itself(visit, now):
    assert visit("nodes/gate-2/move/").send(before="gate-1").saved
    assert now().hierarchy.children["gates"] == ["gate-2", "gate-1"]
    late = visit("nodes/gate-1-seals/move/")
    assert visit("nodes/gate-1-seals/move/").send(parent="civil").saved
    assert "set this to civil" in late.send(parent="power").error("parent")
    assert now().hierarchy.children["civil"][-1] == "gate-1-seals"
    assert "cycle" in visit("nodes/gates/move/").send(parent="gate-1").error("parent")
    assert "Unknown node" in visit("nodes/gates/move/").send(parent="nowhere").error("parent")


def test_a_retired_node_is_hidden_until_asked_for_and_can_be_restored(visit, now):
    assert "future" in visit("nodes/gate-2/retire/").send(retired="2999-01-01").error("retired")
    assert visit("nodes/gate-2/retire/").send(retired="2020-05-01").saved
    assert "gate-2-brake" not in visit("").text
    assert "Retired 1 May 2020" in visit("?retired=on").text
    assert "date retired none → 2020-05-01" in visit("history/").text
    assert "gate-2-brake" in visit("?version=1").text
    assert visit("").client.post("/sites/dam/structure/nodes/gate-2/restore/").status_code == 302
    assert now().hierarchy.nodes["gate-2"].retired is None


def test_what_others_rely_on_cannot_be_retired(dam, visit):
    assert "Gate 1, depends on: 'power' is retired" in visit("nodes/power/retire/").send().text
    assert dam.structures.count() == 1
