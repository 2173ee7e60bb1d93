"""The status as blocks."""

from django.urls import reverse

from apps.operations.status import Status
from apps.presentation.blocks import Block, Cell, Column, Note, Table
from apps.web.tags import moment

_WORDS = {"good": "Good", "warning": "Warning", "bad": "Fault"}


def status_blocks(status: Status) -> list[Block]:
    unwell = ", ".join(check.name for check in status.checks if check.state != "good")
    blocks: list[Block] = [
        Note(unwell, status.state, "Needs attention:") if unwell else Note("Everything is working.", "good"),
        Table(
            title="Checks",
            columns=["Part", "State", "Finding"],
            rows=[
                [each.name, Cell(_WORDS[each.state], tone=each.state), Cell(each.finding, detail=each.advice)]
                for each in status.checks
            ],
        ),
    ]
    sites = Table(
        title="Sites that cannot be assessed",
        columns=["Site", "Cause", Column("Attempts", numeric=True), "Next attempt"],
        rows=[
            [
                Cell(each.name, url=reverse("site", args=[each.site])),
                each.cause,
                Cell(str(each.attempts), each.attempts),
                moment(each.retry_at),
            ]
            for each in status.failing_sites
        ],
        note="Each keeps its last result, marked as out of date. A new record or edit brings an attempt at once.",
    )
    jobs = Table(
        title="Jobs that failed in the last 7 days",
        columns=["Job", "Cause", "Failed"],
        rows=[
            [Cell(each.title, url=reverse("job", args=[each.id])), each.cause, moment(each.failed_at)]
            for each in status.failed_jobs
        ],
    )
    return [*blocks, *(table for table in (sites, jobs) if table.rows)]
