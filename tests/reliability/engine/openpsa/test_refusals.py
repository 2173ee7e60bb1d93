"""Whatever is wrong with a model, the message names the file, the line and the cause."""

import json
import random
import re

import pytest

from apps.description import schema
from apps.errors import InputError
from apps.reliability.engine.faulttree import TooLargeError
from apps.reliability.engine.openpsa import analyse, elements, read_open_psa
from apps.reliability.engine.openpsa.operations import OPERATIONS
from tests.reliability.engine.openpsa.models import SAMPLE, TIME, define, document, events, of_expression, read, tag


def of_formula(formula, *others):
    return document(define("gate", "top", formula), define("basic-event", "a", 0.1), *others)


def of_group(model, *factors, names="xyz"):
    members = tag("members", *(f'<basic-event name="{name}"/>' for name in names))
    listed = tag("factors", *(each if isinstance(each, str) else tag("factor", each) for each in factors))
    return of_formula(events("a"), define("CCF-group", "g", members, tag("distribution", 0.1), listed, model=model))


def beside(definition):
    return of_formula(events("a"), definition)


REFUSALS = [
    ("\n\n<opsa-mef>\n<define-gate></opsa-mef>", 4, "not well-formed XML: mismatched tag"),
    (SAMPLE.read_bytes().replace(b"Diesel", b"Di\xe9sel"), 43, "a byte here is not UTF-8"),
    ("<html/>", 1, "not an Open-PSA model"),
    (beside(define("event-tree", "flood")), 4, "<define-event-tree> is not supported"),
    (beside(define("substitution", "s")), 4, "<define-substitution> is not supported"),
    (beside(define("alignment", "s")), 4, "<define-alignment> is not supported"),
    (beside(define("extern-library", "s", path="x")), 4, "<define-extern-library> is not supported"),
    (of_expression('<extern-function name="f"/>'), 3, "<extern-function> is not supported"),
    (beside('<include file="data.xml"/>'), 4, "give 'data.xml' with the other files"),
    (beside(define("gate", "a", events("top"))), 4, "'a' is already defined, at model.xml, line 3"),
    (beside(define("gate", "b c", events("a"))), 4, "'b c' is not a name"),
    (beside(define("gate", "b", events("a"), role="secret")), 4, "unknown role 'secret'"),
    (beside('<define-component name="c">' * 30 + "</define-component>" * 30), 4, "nested more than 20 deep"),
    (of_formula(tag("priority-and", events("a"))), 2, "unknown or misplaced element 'priority-and'"),
    (of_formula(events("b")), 2, "unknown event 'b'"),
    (of_formula('<gate name="a"/>'), 2, "'a' is used as a <gate> but defined as a <basic-event>"),
    (of_formula(tag("or")), 2, "<or> takes at least 1"),
    (of_formula(events("a", "a")), 2, "<define-gate> takes 1 inside it, and this one has 2"),
    (of_formula(tag("atleast", events("a"))), 2, "<atleast> needs a 'min'"),
    (of_formula(tag("atleast", events("a"), min=2)), 2, "'min' must be between 0 and the 1 inputs, not 2"),
    (of_formula(tag("atleast", events("a"), min=1, max=1)), 2, "unknown attribute 'max'"),
    (of_formula(tag("atleast", events("a", "a"), min=2)), 2, "lists 'a' twice"),
    (of_formula(events("b"), define("gate", "b", tag("not", events("top")))), 2, "top -> b -> top"),
    (of_formula("<not>" * 6000 + events("a") + "</not>" * 6000), 2, "nested more than 5,000 deep"),
    (of_expression(""), 3, "basic event 'a' has no probability"),
    (of_expression(1.5), 3, "the probability of 'a' is 1.5, not between 0 and 1"),
    (of_expression("0.5"), 3, "the text '0.5' is outside a <label>"),
    (of_expression('<float value="NaN"/>'), 3, "expected a finite number, found 'NaN'"),
    (of_expression(tag("div", 0, 0)), 3, "is undefined"),
    (of_expression(tag("ite", tag("lt", tag("log", -1), 0), 0.1, 0.2)), 3, "is undefined"),
    (of_expression(tag("mul", 1e-3, TIME)), 3, "at 8760 h is 8.76, not between"),
    (of_expression(tag("Weibull", tag("neg", TIME), 2, 0, TIME)), 3, "at 8760 h is undefined"),
    (of_expression(tag("exponential", -1, TIME)), 3, "the failure rate must be finite and at least 0, not -1"),
    (of_expression(tag("periodic-test", 1, 0, 0, TIME)), 3, "the test interval must be finite and above 0"),
    (of_expression(tag("periodic-test", 1, TIME)), 3, "takes 4 or 5 or 11 arguments, and this one has 2"),
    (of_expression(tag("weibull", 1, 1, 0, TIME)), 3, "did you mean 'Weibull'?"),
    (of_expression('<system-mission-time unit="years"/>'), 3, "unknown unit 'years'"),
    (of_expression(tag("add", tag("case", 1, 0))), 3, "<case> cannot stand inside <add>"),
    (of_expression(tag("switch", tag("case", 1, 0))), 3, "then one value"),
    (beside(define("parameter", "p", '<parameter name="p"/>')), 4, "it depends on itself: p -> p"),
    (of_expression('<parameter name="p" unit="fit"/>', define("parameter", "p", 0, unit="hours")), 3, "used in fit"),
    (of_group("binomial", 0.1), 4, "unknown model 'binomial'"),
    (of_group("beta-factor", 1.1), 4, "the factor must be between 0 and 1"),
    (of_group("MGL", 0.1, 0.1, 0.1), 4, "factors for 3 members, and this has 3"),
    (of_group("MGL", tag("factor", 0.1, level=3)), 4, "the levels of these MGL factors must be 2"),
    (of_group("phi-factor", 0.5, 0.1), 4, "must add up to 1, not 0.6"),
    (of_group("alpha-factor", 0, 0), 4, "all 0"),
    (of_group("MGL", *[0.1] * 24, names="bcdefghijklmnopqrstuvwxyz"), 4, "more than 20,000 events"),
]


@pytest.mark.parametrize(("text", "line", "cause"), REFUSALS, ids=[cause for _, _, cause in REFUSALS])
def test_a_fault_in_a_model_is_named_at_its_line(text, line, cause):
    with pytest.raises(InputError, match=rf"^model\.xml, line {line}\b.*{re.escape(cause)}"):
        analyse(read(text))


@pytest.mark.parametrize(
    "doctype",
    [
        '<!DOCTYPE opsa-mef [<!ENTITY x SYSTEM "{uri}">]>',
        '<!DOCTYPE opsa-mef [<!ENTITY % p SYSTEM "{uri}"> %p;]>',
        '<!DOCTYPE opsa-mef SYSTEM "{uri}">',
        '<!DOCTYPE opsa-mef [<!ENTITY y "word"><!ENTITY x "&y;&y;">]>',
    ],
)
def test_no_entity_and_no_external_dtd_is_accepted(doctype, tmp_path):
    (tmp_path / "other.txt").write_text("words")
    text = doctype.format(uri=(tmp_path / "other.txt").as_uri()) + of_expression("<label>&x;</label>" + tag("pi"))
    with pytest.raises(InputError, match="line 1: entities and external DTDs are not accepted"):
        read(text)


@pytest.mark.parametrize(("limit", "value"), [("MAX_BYTES", 2000), ("MAX_ELEMENTS", 50)])
def test_the_limits_of_size_hold_for_all_the_files_together(monkeypatch, limit, value):
    monkeypatch.setattr(elements, limit, value)
    read(SAMPLE.read_bytes())
    with pytest.raises(InputError, match=r"^second\.xml.*the model (is larger|has more) than"):
        read_open_psa([("first.xml", SAMPLE.read_bytes()), ("second.xml", SAMPLE.read_bytes())])


def test_a_tree_too_large_for_memory_is_refused_at_its_top_gate():
    names = [f"e{i}" for i in range(3000)]
    text = of_formula(tag("atleast", events(*names), min=1500), *(define("basic-event", name, 0.1) for name in names))
    with pytest.raises(TooLargeError, match=r"model\.xml, line 2, gate top: the tree is too large"):
        analyse(read(text))


def damaged(content, generator):
    """The sample with a few of its bytes, lines, values or tags changed."""
    values = [
        b"",
        b"-1",
        b"0",
        b"1e308",
        b"1e-320",
        b"9" * 400,
        b"INF",
        b"hoist-1",
        b"no-power",
        b"diesel-rate",
        b"a.b",
    ]
    tags = [*re.findall(rb"<([\w-]+)", content), *(name.encode() for name in OPERATIONS), b"case", b"bin", b"factors"]
    for _ in range(generator.choice([1, 1, 2, 3])):
        at, lines = generator.randrange(len(content)), content.split(b"\n")
        line, other = generator.randrange(len(lines)), generator.choice(lines)
        old_value = generator.choice(re.findall(rb'"[^"]*"', content) or [b'""'])
        old_tag = re.compile(rb"(?<=[</])" + generator.choice(tags[:40]) + rb"(?=[ />])")
        content = generator.choice(
            [
                content[:at] + generator.randbytes(generator.randrange(3)) + content[at + generator.randrange(3) :],
                content[: at + 1],
                b"\n".join([*lines[:line], other, *lines[line + generator.randrange(2) :]]) + b" ",
                content.replace(old_value, b'"' + generator.choice(values) + b'"', generator.choice([1, 9])),
                old_tag.sub(generator.choice(tags), content),
            ]
        )
    return content


@pytest.mark.filterwarnings("error")
def test_a_damaged_file_gives_a_sound_result_or_a_short_message_with_its_place():
    generator, original, messages = random.Random(4), SAMPLE.read_bytes(), []
    for _ in range(2000):
        try:
            model = read(damaged(original, generator))
            options = {"time_step_hours": 4000, "count_cut_sets": True, "list_cut_sets": 3, "with_importance": True}
            result = analyse(model, top=model.tops[0], **options)
        except InputError as error:
            messages.append(str(error))
        else:
            assert 0 <= result.probability <= 1
            json.dumps(schema.dump(result), allow_nan=False)
    assert 1000 < len(messages) < 1950
    assert [text for text in messages if not re.fullmatch(r"model\.xml(, line \d+.*)?: .{10,400}", text)] == []
