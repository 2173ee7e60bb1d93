"""Logic, names, groups and files. Expected values are worked by hand, or are SCRAM's to its six digits."""

import codecs

import pytest

from apps.errors import InputError
from apps.reliability.engine.openpsa import analyse, read_open_psa
from tests.reliability.engine.openpsa.models import (
    SAMPLE,
    TIME,
    define,
    document,
    events,
    probability,
    read,
    scram,
    tag,
)

ABC = [define("basic-event", name, chance) for name, chance in zip("abc", (0.1, 0.2, 0.3), strict=True)]
NONE, ONE, TWO, ALL = 0.504, 0.398, 0.092, 0.006  # how many of a, b and c fail


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (tag("and", events(*"abc")), ALL),
        (tag("or", events(*"abca")), 1 - NONE),
        (tag("atleast", events(*"abc"), min=2), TWO + ALL),
        (tag("cardinality", events(*"abc"), min=1, max=2), ONE + TWO),
        (tag("not", events("a")), 0.9),
        (tag("xor", events(*"abc")), ONE + ALL),
        (tag("nand", events(*"abc")), 1 - ALL),
        (tag("nor", events(*"abc")), NONE),
        (tag("iff", events(*"ab")), 0.74),
        (tag("iff", events(*"abc")), 0.74 * 0.3 + 0.26 * 0.7),
        (tag("imply", events(*"ab")), 1 - 0.1 * 0.8),
        (tag("and", tag("or", events(*"ab")), tag("not", events("a")), '<constant value="true"/>'), 0.18),
        ('<event name="c" type="basic-event"/>', 0.3),
        ('<constant value="1"/>', 1),
    ],
)
def test_a_connective_has_its_probability(formula, expected):
    assert probability(document(define("gate", "top", formula), *ABC)) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(("state", "expected"), [("true", [("a",), ("b",)]), ("false", [("b",)]), (None, [("b",)])])
def test_a_house_event_switches_its_branch_and_is_in_no_cut_set(state, expected):
    top = define("gate", "top", tag("or", tag("and", events("winter", "a")), events("b")))
    house = define("house-event", "winter", tag("constant", value=state) if state else "")
    result = analyse(read(document(top, house, *ABC)), list_cut_sets=9)
    assert sorted(each.events for each in result.cut_sets) == expected
    assert result.probability == pytest.approx(0.28 if state == "true" else 0.2, rel=1e-14)


def test_a_private_name_hides_a_public_one_inside_its_component_and_is_reached_by_its_path():
    inner = [define("gate", "inner", tag("and", events("a", "b")), role="public"), define("basic-event", "a", 0.5)]
    top = define("gate", "top", tag("and", events("inner", "a", "box.a", "tree.box.a", "tree.c")))
    result = analyse(read(document(top, define("component", "box", *inner, role="private"), *ABC)), list_cut_sets=9)
    assert [each.events for each in result.cut_sets] == [("a", "b", "c", "tree.box.a")]
    assert result.probability == pytest.approx(0.003, rel=1e-14)


def test_a_model_may_be_split_over_files_in_any_order_and_include_those_given():
    logic = (
        "logic.xml",
        document(define("gate", "top", tag("and", events(*"ab"))), '<include file="x/data.xml"/>').encode(),
    )
    data = ("upload/data.xml", tag("opsa-mef", tag("model-data", *ABC)).encode())
    for files in ([logic, data], [data, logic]):
        assert analyse(read_open_psa(files)).probability == pytest.approx(0.02, rel=1e-14)
    with pytest.raises(InputError, match=r"data.xml, line 1: 'a' is already defined, at upload/data.xml, line 1"):
        read_open_psa([logic, data, data])


@pytest.mark.parametrize(
    ("model", "factors"),
    [
        ("beta-factor", {4: 0.2}),
        ("MGL", {2: 0.1, 3: 0.2, 4: 0.3}),
        ("MGL", {2: 0.1, 3: 0.2}),
        ("alpha-factor", {1: 0.9, 2: 0.05, 3: 0.03, 4: 0.02}),
        ("alpha-factor", {1: 0.9, 2: 0.1}),
        ("phi-factor", {1: 0.9, 2: 0.05, 3: 0.03, 4: 0.02}),
    ],
)
def test_a_common_cause_group_gives_what_scram_gives(model, factors, tmp_path):
    members = tag("members", *(f'<basic-event name="{name}"/>' for name in "wxyz"))
    listed = tag("factors", *(tag("factor", value, level=level) for level, value in factors.items()))
    group = define("CCF-group", "g", members, tag("distribution", tag("exponential", 1e-5, TIME)), listed, model=model)
    text = document(define("gate", "top", tag("atleast", events(*"wxyz"), min=3)), group)
    theirs = scram(text, tmp_path).find("results/sum-of-products")
    result = analyse(read(text), count_cut_sets=True)
    assert result.probability == pytest.approx(float(theirs.get("probability")), rel=5e-6)
    assert result.minimal_cut_sets == int(theirs.get("products"))


def test_formulas_and_expressions_may_be_nested_deeper_than_the_recursion_limit():
    top = define("gate", "top", "<not>" * 3001 + events("a") + "</not>" * 3001)
    event = define("basic-event", "a", "<neg>" * 3000 + tag("div", TIME, 87600) + "</neg>" * 3000)
    assert probability(document(top, event)) == pytest.approx(0.9, rel=1e-12)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("UTF-8", "macintosh").encode("mac-roman"),
        lambda text: text.replace("UTF-8", "ISO-8859-1").encode(),
        lambda text: "\n " + text.replace("<opsa-mef ", '<!DOCTYPE opsa-mef><opsa-mef xmlns:x="urn:x" x:y="z" '),
        lambda text: text.replace('"0.05"', '" 0,05 "'),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(save):
    result = analyse(read(save(SAMPLE.read_text(encoding="utf-8"))))
    assert result == analyse(read(SAMPLE.read_bytes()))
    assert result.labels == {"no-gate-opens": "No gate opens at Rivière Noire"}
