"""A site's fault tree in the Open-PSA Model Exchange Format."""

from ..openpsa import write_open_psa
from .focus import Focus


def export_open_psa(focus: Focus) -> bytes:
    """The tree under the focus's node, with each basic event's point unavailability on the as-of date.

    Common causes are written as the basic events that they come to, so any tool gets the same probability.
    """
    demand, subject = focus.demand, focus.subject
    gates = {name: demand.gates[name] for name in focus.reached if name in demand.gates}
    history = focus.assessor.history
    dormancy = history.models[focus.model]
    events = focus.assessor.logic().events(dormancy.on_demand(dormancy.hidden[:, None]), history.parts.row)
    title = [history.site.name, subject.scenario_name, f"{subject.model} model", str(subject.as_of)]
    labels = {name: demand.label(name) for name in focus.reached}
    labels |= {code: f"{labels[code]} (no data: taken to work)" for code in focus.missing}
    return write_open_psa(
        ", ".join(filter(None, title)), gates, {name: float(row[0]) for name, row in events.items()}, labels=labels
    )
