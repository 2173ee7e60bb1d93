import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field

import pytest
from django.urls import reverse

from apps.jobs.kinds import KINDS, JobKind
from apps.jobs.models import Job
from apps.jobs.services import run_job, start_job
from apps.presentation.blocks import Text
from apps.web.forms import Options
from tests.presentation.pdf.samples import text_of


@dataclass(frozen=True, kw_only=True)
class Stage:
    name: str
    cost: float | None = None


@dataclass(frozen=True, kw_only=True)
class Plan:
    name: str = "Plan A"
    stages: tuple[Stage, ...] = (Stage(name="Rewire", cost=2e6),)


@dataclass(frozen=True, kw_only=True)
class Inputs:
    plans: tuple[Plan, ...] = (Plan(),)
    seed: int = field(default=20240503, metadata={"label": "Random seed"})
    rate: float = 0.035
    start: dt.date = dt.date(2024, 5, 3)
    gate: str = "g1"
    stages: tuple[Stage, ...] = (Stage(name="Paint <b", cost=12500.5), Stage(name="Wait"))
    flows: Mapping[str, float] = field(default_factory=lambda: {"spring": 3})


@dataclass(frozen=True, kw_only=True)
class Result:
    answer: int


@pytest.fixture
def job(monkeypatch, site, people):
    options = {"rate": Options(label="Discount rate", percent=True), "gate": Options(choices={"g1": "North gate"})}
    kind = JobKind(
        name="sum",
        title="A sum",
        inputs=Inputs,
        result=Result,
        run=lambda job, inputs, progress: Result(answer=42),
        present=lambda job, inputs, result: [Text(f"The answer is {result.answer}.")],
        options=lambda site: options,
    )
    monkeypatch.setitem(KINDS, kind.name, kind)
    started = start_job(kind=kind, inputs=Inputs(), actor=people.engineer, site=site)
    run_job(str(started.pk))
    return started


def test_a_finished_analysis_is_a_pdf_with_its_labelled_inputs_and_author(client_of, job, people):
    client = client_of(people.manager)
    text = text_of(client.get(reverse("job-pdf", args=[job.pk])).content)
    for words in [
        "The answer is 42.",
        f"Run by {job.owner}",
        "Random seed 20240503",
        "Discount rate 3.5%",
        "Start 3 May 2024",
        "Gate North gate",
        "Paint <b 12,500.5",
        "spring: 3",
        "Plans › Plan A › Stages Name Cost Rewire 2,000,000",
    ]:
        assert words in text


def test_an_outsider_gets_no_pdf_and_an_unfinished_job_has_none(client_of, job, people):
    client = client_of(people.outsider)
    assert client.get(reverse("job-pdf", args=[job.pk])).status_code == 404
    client = client_of(job.owner)
    Job.objects.update(status=Job.Status.RUNNING)
    assert client.get(reverse("job-pdf", args=[job.pk])).status_code == 404
