import pytest
from django.http import QueryDict

from apps.assets.builder import Layout, build_site
from apps.description import schema
from apps.description.nodes import Node
from apps.description.tables import Table, builtin_tables
from apps.errors import InputError
from apps.web.forms import Options, SchemaForm
from tests.factories import days_ago, form_values

BRAKE = next(table for table in builtin_tables() if table.code == "hoist-brake")
SITE = build_site(Layout(gate_type="radial", gates=2, hoists="dedicated"), code="a", name="A", commissioned=days_ago(9))


def posted(form, changes=None, **settings):
    post = QueryDict(mutable=True)
    for name, values in (form_values(str(form)) | {k: [v] for k, v in (changes or {}).items()}).items():
        post.setlist(name, values)
    return SchemaForm(form.cls, post, initial=form.initial, **settings)


def form_of(value, **settings):
    return SchemaForm(type(value), None, initial=schema.dump(value), **settings)


@pytest.mark.parametrize("value", [BRAKE, *SITE.nodes[::5], *SITE.tests, *SITE.scenarios, SITE.assumptions])
def test_an_untouched_form_gives_back_what_it_showed(value):
    assert posted(form_of(value)).value() == value


def test_a_decimal_comma_and_a_percentage_are_read_as_typed():
    settings = {"options": {"start_failure": Options(percent=True)}}
    form = form_of(Node(code="a", name="A", start_failure=0.007), **settings)
    assert form_values(str(form))["start_failure"] == ["0.7"]
    node = posted(form, {"weight": "1,5", "start_failure": "99,9 %"}, **settings).value()
    assert (node.weight, node.start_failure) == (1.5, 0.999)
    form = posted(form, {"start_failure": "120"}, **settings)
    assert form.value() is None
    assert "Must be at most 100%, not 120%" in str(form)


def test_every_bad_value_is_marked_at_its_field_and_stays_as_typed():
    form = posted(form_of(BRAKE), {"name": "", "indicators.0.states.1.ci.0": "<nan>"})
    assert form.value() is None
    assert [field.name for field, _ in form.errors] == ["name", "indicators.0.states.1.ci.0"]
    assert 'value="&lt;nan&gt;"' in str(form)


def test_a_rule_across_fields_finds_its_row_after_another_was_removed():
    form = posted(form_of(BRAKE), {":edit": "remove:indicators.0.states.0"})
    assert not form.submitted
    form = posted(form, {"indicators.0.states.2.ci.0": "99"})
    assert form.value() is None
    assert [field.name for field, _ in form.errors] == ["indicators.0.states.2.ci"]


def test_rows_can_be_added_and_moved_and_keep_their_hidden_fields():
    settings = {"options": {"indicators.states.text": Options(hidden=True)}}
    form = posted(form_of(BRAKE, **settings), {":edit": "add:indicators.0.states"}, **settings)
    row = "indicators.0.states.4"
    typed = {f"{row}.code": "gone", f"{row}.ci.0": "0", f"{row}.ci.1": "1", ":edit": f"up:{row}"}
    states = posted(posted(form, typed, **settings), **settings).value().indicators[0].states
    assert [state.code for state in states] == ["holds", "creeps", "slips", "gone", "failed"]
    assert states[-1] == BRAKE.indicators[0].states[-1]


def test_a_fixed_field_and_one_that_is_left_out_ignore_what_is_posted():
    settings = {"options": {"code": Options(fixed=True)}, "only": ("code", "name")}
    form = posted(form_of(BRAKE, **settings), {"code": "other", "name": "New", "source": "Me"}, **settings)
    assert form.value() == schema.revise(BRAKE, {"name": "New"})


def test_a_draft_keeps_what_is_wrong_with_it():
    draft = posted(form_of(BRAKE), {"indicators.0.weight": "heavy"}).data()
    assert form_values(str(SchemaForm(Table, None, initial=draft)))["indicators.0.weight"] == ["heavy"]


def test_an_error_of_a_service_lands_on_the_field_that_it_names():
    form = posted(form_of(Node(code="a", name="A")))
    with form.catching():
        raise InputError("node 'a', parent", "makes a cycle")
    assert [(field.name, field.error) for field, _ in form.errors] == [("parent", "Node 'a': makes a cycle")]
