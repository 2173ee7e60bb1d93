"""An import's outcome in words."""

from collections.abc import Sequence

from apps.exchange.imports.outcomes import Fault, Outcome
from apps.presentation.blocks import Block, Bullets, Cell, Column, Figure, Figures, Heading, Note, Table

_THINGS = {
    "site": "site",
    "nid": "site",
    "tables": "table",
    "hierarchy": "node",
    "inspections": "inspection",
    "tests": "gate test",
    "repairs": "repair",
}


def headline(kind: str, outcome: Outcome) -> str:
    if outcome.errors:
        return f"The file has {_count(outcome.error_count, 'error')}, so nothing is added."
    if not outcome.adds:
        return "There is nothing new in this file."
    done = [(outcome.new, "added"), (outcome.changed, "changed")]
    one, several = ("was", "were") if outcome.imported else ("will be", "will be")
    parts = [f"{_count(n, _THINGS[kind])} {one if n == 1 else several} {verb}" for n, verb in done if n]
    return f"{' and '.join(parts)}."


def verdict(kind: str, outcome: Outcome) -> Note:
    title = headline(kind, outcome)
    if outcome.errors and outcome.question:
        cause = str(outcome.errors[0]).rpartition("; ")[0]  # the question takes the place of its remedy
        return Note(f"{cause[:1].upper()}{cause[1:]}.", "warning", "One thing must be settled first.")
    if outcome.errors:
        return Note("Correct the file and upload it again.", "bad", title)
    if outcome.imported:
        return Note("" if kind == "tables" else "The figures are being brought up to date.", "good", title)
    return Note("Nothing is stored until you confirm." if outcome.adds else "", "", title)


def details(kind: str, outcome: Outcome) -> list[Block]:
    blocks: list[Block] = []
    if outcome.errors and not outcome.question:
        blocks.append(error_table(outcome.errors, outcome.error_count))
    if not outcome.errors and kind != "site":
        things = f"{_THINGS[kind].capitalize()}s"
        counts = {"Rows read": outcome.rows, f"{things} that are new": outcome.new}
        counts |= {f"{things} that change": outcome.changed} if kind in ("tables", "hierarchy") else {}
        counts[f"{things} already there"] = outcome.present
        blocks.append(Figures([Figure(label, f"{count:,}") for label, count in counts.items()]))
    if outcome.notes:
        blocks += [Heading("Notes"), Bullets(outcome.notes)]
    if sample := outcome.sample:
        used = [place for place in range(len(sample.columns)) if any(row[place] for row in sample.rows)]
        blocks.append(
            Table(
                title="What was imported" if outcome.imported else "What will be imported",
                columns=[sample.columns[place] for place in used],
                rows=[[row[place] for place in used] for row in sample.rows],
                note=_first_of(len(sample.rows), sample.total),
            )
        )
    return blocks


def outcome_blocks(kind: str, outcome: Outcome) -> list[Block]:
    return [verdict(kind, outcome), *details(kind, outcome)]


def error_table(errors: Sequence[Fault], total: int) -> Table:
    return Table(
        title="Errors",
        columns=[Column("Row", True), "Column", Column("What is wrong", width=4)],
        rows=[[Cell(str(each.row or ""), each.row), each.column, each.cause] for each in errors],
        note=_first_of(len(errors), total),
    )


def _first_of(shown: int, total: int) -> str:
    return f"The first {shown:,} of {total:,}." if total > shown else ""


def _count(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
