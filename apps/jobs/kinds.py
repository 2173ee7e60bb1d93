"""The kinds of job. An app registers its own in its `tasks` module, and gets progress, pages, API and PDF for them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from apps.accounts.models import User
from apps.accounts.roles import Capability
from apps.description import schema
from apps.jobs.celery import Queue
from apps.jobs.models import Job
from apps.presentation.blocks import Block
from apps.web.forms import Options

In = TypeVar("In")
Out = TypeVar("Out")

Progress = Callable[[float, str], None]  # the share done and the present step; raises once the job is cancelled


@dataclass(frozen=True, kw_only=True)
class JobKind(Generic[In, Out]):
    """`inputs` and `result` are dataclasses that `schema` can store. A field added to either needs a default.

    `run` may be repeated after a worker dies. It must not report progress from inside a transaction, where nobody
    would see it. `present` lays out the result for the page and the PDF.
    """

    name: str
    title: str
    inputs: type[In]
    result: type[Out]
    run: Callable[[Job, In, Progress], Out]
    present: Callable[[Job, In, Out], Sequence[Block]]
    capability: Capability = "analyse"
    queue: Queue = "studies"
    per_site: bool = True
    analysis: bool = True  # its inputs say everything, so the API can start it and its result makes a PDF
    actions: str = ""  # a template with what can be done next, shown above the result
    # Given the site, or None: the labels, units and choices of its inputs, for its form and its PDF.
    options: Callable[[Any], Mapping[str, Options]] = lambda site: {}
    # Given the user, the site and the inputs of a new job: raises `InputError` for what can be refused at once.
    check: Callable[[User, Any, In], object] = lambda user, site, inputs: None
    # Given the site and the inputs: the title and the subject of a job, where whoever starts it names neither.
    naming: Callable[[Any, In], tuple[str, str]] = lambda site, inputs: ("", "")
    at_once_seconds: float = 0  # for how long whoever starts it may run it, before it is left to a worker

    def inputs_of(self, job: Job) -> In:
        return schema.load(self.inputs, job.inputs)

    def result_of(self, job: Job) -> Out:
        return schema.load(self.result, job.result)

    def blocks_of(self, job: Job) -> Sequence[Block]:
        return self.present(job, self.inputs_of(job), self.result_of(job))


KINDS: dict[str, JobKind[Any, Any]] = {}


def register(kind: JobKind[In, Out]) -> JobKind[In, Out]:
    KINDS[kind.name] = kind
    return kind
