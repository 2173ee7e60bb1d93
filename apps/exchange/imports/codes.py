"""What to do when a new site's code is taken."""

from collections.abc import Callable

from apps.assets.codes import free_code
from apps.assets.models import Site
from apps.errors import InputError
from apps.exchange.imports.outcomes import Choice, Outcome, Plan, Question, Source, refusal


def site_codes(source: Source) -> list[str]:
    """All of the organisation's, since a code is taken whether or not one may see its site."""
    return list(source.actor.employer.sites.values_list("code", flat=True)) if source.actor else []


def clash(source: Source, code: str, *, is_same: Callable[[Site], bool], rows: int) -> Plan | None:
    """A plan that offers another code, if this one is taken. The same site over again is no fault."""
    codes = site_codes(source)
    if code not in codes:
        return None
    assert source.actor is not None
    free = free_code(code, codes)
    question = Question(option="code", text="Load it under another code?", choices=(Choice(value=free, label=free),))
    held = Site.objects.visible_to(source.actor).filter(code=code).first()
    if held and is_same(held):
        note = f"{held}, with the code '{code}', already has everything in this file."
        return Plan(
            Outcome(rows=rows, present=rows if source.kind == "hierarchy" else 1, notes=(note,), question=question)
        )
    cause = f"there is already a site with the code '{code}'; choose another, such as '{free}'"
    return refusal(InputError("code", cause), rows=rows, question=question)
