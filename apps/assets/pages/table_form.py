"""A condition table's form: its fields, and the way between them and the description."""

from dataclasses import dataclass, replace
from typing import Any

from apps.assets.codes import code_from
from apps.description import schema
from apps.description.scalars import Code, Line, Name, Score, Text, Weight
from apps.description.tables import NOT_APPLICABLE, NOT_INSPECTED, Category, Indicator, State, Table
from apps.errors import InputError, within
from apps.web.forms import Options

from .tables import CATEGORIES

_ADAPTED = "Adapted from "


@dataclass(frozen=True, kw_only=True)
class StateInput:
    text: Text = ""
    low: Score | None = None
    high: Score | None = None
    code: Code | None = None
    original: State | None = None


# A new indicator starts with the bands that most published tables use.
_USUAL_STATES = tuple(StateInput(low=low, high=high) for low, high in ((85, 100), (40, 84), (10, 39), (0, 9)))


@dataclass(frozen=True, kw_only=True)
class IndicatorInput:
    name: Name
    weight: Weight = 1
    code: Code | None = None
    states: tuple[StateInput, ...] = _USUAL_STATES


@dataclass(frozen=True, kw_only=True)
class TableInput:
    name: Name
    category: Category = ""
    code: Code | None = None
    source: Line = ""
    function: Text = ""
    indicators: tuple[IndicatorInput, ...] = ()
    note: Text = ""
    sites: tuple[Code, ...] = ()


OPTIONS = {
    "category": Options(choices=CATEGORIES),
    "source": Options(help="The manual, standard or person that its ranges come from."),
    "function": Options(label="What the component must do"),
    "indicators": Options(
        entry="an indicator",
        help="An indicator is one thing that the inspector looks at. List its states from best to worst, each with "
        "its range of CI from 0 to 100. A state with no description is left out.",
    ),
    "indicators.name": Options(label="Indicator"),
    "indicators.code": Options(blank="Automatic"),
    "indicators.states": Options(entry="a state"),
    "indicators.states.text": Options(label="What the inspector sees"),
    "indicators.states.low": Options(label="CI from"),
    "indicators.states.high": Options(label="CI to"),
    "indicators.states.code": Options(blank="Automatic"),
    "indicators.states.original": Options(hidden=True),
}


def initial(table: Table) -> dict[str, Any]:
    def state(each: State) -> dict[str, Any]:
        low, high = schema.dump(each.ci)
        original = schema.dump(replace(each, text="")) if each.inferred else None
        return {"text": each.text, "low": low, "high": high, "code": each.code, "original": original}

    indicators = [schema.dump(each) | {"states": list(map(state, each.states))} for each in table.indicators]
    kept = {name: getattr(table, name) for name in ("name", "category", "source", "code", "function", "note")}
    return kept | {"indicators": indicators}


def adapted(table: Table) -> str:
    """The source of a table that is no longer as its source gave it."""
    if not table.source or table.source.startswith(_ADAPTED):
        return table.source
    return f"{_ADAPTED}{table.source}"[:200]


def table_from(typed: TableInput, code: str, old: Table | None) -> Table:
    """`old` is the version that was edited. A new row never takes a code of `old`, and with it another's ratings."""
    taken = {*(old.by_code if old else ()), *filter(None, (each.code for each in typed.indicators))}
    indicators: dict[str, Indicator] = {}
    for position, each in enumerate(typed.indicators, start=1):
        with within(f"indicators, entry {position}"):
            if each.code in indicators:
                raise InputError("code", f"'{each.code}' is given twice")
            own = each.code or code_from(each.name, {*taken, *indicators}, fallback="indicator", words=4)
            states = _states(each, old.by_code.get(own) if old else None)
            indicators[own] = Indicator(code=own, name=each.name, weight=each.weight, states=states)
    if not indicators:
        raise InputError("indicators", "add at least one")
    given = {name: getattr(typed, name) for name in ("name", "category", "source", "function", "note")}
    table = Table(code=code, indicators=tuple(indicators.values()), **given)
    if old and old.code == code:
        if old.indicators == table.indicators:
            table = replace(table, origin=old.origin)
        elif old.source == table.source:
            table = replace(table, source=adapted(old))
    return schema.load(Table, schema.dump(table))


def _states(indicator: IndicatorInput, old: Indicator | None) -> tuple[State, ...]:
    typed_codes = filter(None, (each.code for each in indicator.states))
    taken = {NOT_APPLICABLE, NOT_INSPECTED, *(old.by_code if old else ()), *typed_codes}
    states: dict[str, State] = {}
    for position, each in enumerate(indicator.states, start=1):
        if not each.text and not each.code:
            continue
        with within(f"states, entry {position}"):
            if each.low is None or each.high is None:
                raise InputError("low" if each.low is None else "high", "is required")
            if each.low > each.high:
                raise InputError("low", f"must not be above the high end, {each.high:g}")
            if each.code in states:
                raise InputError("code", f"'{each.code}' is given twice")
            code = each.code or code_from(each.text, {*taken, *states}, fallback="state", words=3)
            ci = (each.low, each.high)
            inferred = each.original.inferred if each.original and each.original.ci == ci else ""
            states[code] = State(code=code, ci=ci, text=each.text, inferred=inferred)
            states[code].check()
    if not states:
        raise InputError("states", "describe at least one")
    return tuple(states.values())
