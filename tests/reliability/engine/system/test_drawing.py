"""The drawn fault tree: its symbols, their positions, and its sheets."""

import itertools
from collections import Counter

import pytest

from apps.errors import InputError
from apps.reliability.engine.system import Focus, drawn_tree, lay_out, paginate
from apps.reliability.engine.system.layout import BOX_HEIGHT, BOX_WIDTH
from apps.reliability.engine.system.outlines import LEGEND, outline
from tests.reliability.engine.system.sites import (
    Enumeration,
    assessor_of,
    fixed,
    flood,
    node,
    site_of,
    spillway,
    stored,
    tangled,
)


def tree_of(site, **asked):
    return drawn_tree(Focus(assessor_of(site), years=0, **asked))


def check_drawing(layout):
    """No two boxes overlap, all is inside the drawing, and no line runs through a box."""
    boxes = [(each.left, each.top, each.left + BOX_WIDTH, each.top + BOX_HEIGHT) for each in layout.placed]
    assert all(a >= 0 and b >= 0 and c <= layout.width and d <= layout.height for a, b, c, d in boxes)
    segments = [
        (min(x, u), min(y, v), max(x, u), max(y, v))
        for line in layout.lines
        for (x, y), (u, v) in itertools.pairwise(line)
    ]
    for one, other in [*itertools.combinations(boxes, 2), *itertools.product(boxes, segments)]:
        assert one[2] <= other[0] or other[2] <= one[0] or one[3] <= other[1] or other[3] <= one[1]


@pytest.mark.parametrize("seed", range(8))
def test_every_node_is_drawn_with_its_exact_probability(seed):
    site = tangled(seed)
    tree, every = tree_of(site), Enumeration(assessor_of(site))
    for symbol in tree.symbols:
        if symbol.node and symbol.label == site.hierarchy.labels[symbol.node]:
            assert symbol.unavailability == pytest.approx(every.weights @ every.fails(symbol.node), abs=1e-12)
    assert stored(tree) == tree
    check_drawing(lay_out(tree))


def test_shared_power_is_drawn_once_and_transferred_to_the_other_gates():
    tree = tree_of(spillway(4, parts=3))
    power, *transfers = (each for each in tree.symbols if each.node == "power")
    assert (power.kind, power.transfer) == ("and", 1)
    assert [(each.kind, each.refers_to, each.transfer) for each in transfers] == [("transfer", power.id, 1)] * 3
    assert (tree.symbols[1].kind, tree.symbols[1].k, tree.symbols[1].n) == ("atleast", 2, 4)
    assert Counter((each.kind, each.repeated) for each in tree.symbols)["common-cause", True] == 8


def test_a_scenario_draws_what_is_lost_unknown_and_summed_by_capacity():
    nodes = [node("dam"), node("gates", "dam"), fixed("a", "gates", 0.1), fixed("b", "gates", 0.2), node("c", "gates")]
    scenario = flood({"a": 100, "b": 200, "c": 300}, design_flow=350, lost=["a"])
    tree = tree_of(site_of(nodes, scenarios=[scenario]), scenario="flood")
    assert [(each.kind, each.label, each.unavailability) for each in tree.symbols[2:]] == [
        ("capacity", "Gates: cannot pass 350 m³/s", pytest.approx(0.2)),
        ("house", "A", 1),
        ("basic", "B", pytest.approx(0.2)),
        ("undeveloped", "C", 0),
    ]


def test_collapsing_hides_what_is_under_a_gate_and_shrinks_the_drawing():
    tree = tree_of(spillway(4, parts=8))
    layout = lay_out(tree, collapsed=tree.gates_below(2))
    assert [(each.text, each.shape) for each in layout.placed if each.collapsed] == [
        ((f"Gate {index}",), "transfer") for index in range(4)
    ]
    assert len(layout.placed) == 6
    assert layout.width < lay_out(tree).width / 4


@pytest.mark.parametrize(
    ("gates", "parts", "width", "height"), [(3, 24, 760, 470), (45, 3, 500, 700), (5, 8, 250, 160)]
)
def test_sheets_fit_the_page_and_between_them_draw_every_symbol_once(gates, parts, width, height):
    tree = tree_of(spillway(gates, parts=parts))
    sheets = paginate(tree, width=width, height=height, most_sheets=1000)
    drawn = Counter([0])
    for sheet in sheets:
        assert sheet.layout.width <= width and sheet.layout.height <= height
        check_drawing(sheet.layout)
        for each in sheet.layout.placed[1:]:
            drawn[each.symbol.id] += each.symbol.id != sheet.layout.placed[0].symbol.id
            if each.collapsed:
                onward = sheets[each.sheet - 1]
                assert (onward.layout.placed[0].symbol, onward.comes_from) == (each.symbol, sheet.number)
            elif each.shape == "transfer":
                there = sheets[each.sheet - 1].layout.placed
                assert any(other.symbol.id == each.symbol.refers_to and not other.collapsed for other in there)
    assert drawn == Counter(range(len(tree.symbols)))


def test_with_few_sheets_the_likeliest_branch_is_the_one_drawn():
    nodes = [node("dam")]
    for group, chance in [("low", 0.001), ("high", 0.1), ("middle", 0.01)]:
        nodes += [node(group, "dam"), *(fixed(f"{group}-{index}", group, chance) for index in range(3))]
    first, second = paginate(tree_of(site_of(nodes)), width=380, height=160, most_sheets=2)
    assert second.title == "High"
    assert [each.aside for each in first.layout.placed[1:]] == ["not drawn", "sheet 2", "not drawn"]


def test_a_page_too_small_for_a_gate_is_refused():
    with pytest.raises(InputError, match="page: must be at least"):
        paginate(tree_of(tangled(0)), width=100, height=100)


@pytest.mark.parametrize("kind", LEGEND)
def test_every_outline_fills_its_square(kind):
    numbers = [number for stroke in outline(kind, 10, 100, 20) for number in stroke.numbers]
    assert (min(numbers[::2]), max(numbers[::2]), min(numbers[1::2]), max(numbers[1::2])) == (10, 30, 100, 120)
