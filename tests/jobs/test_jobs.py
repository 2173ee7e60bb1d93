from dataclasses import dataclass

import pytest

from apps.errors import InputError
from apps.jobs import services, sweeps
from apps.jobs.kinds import KINDS, JobKind
from apps.jobs.models import Job
from apps.presentation.blocks import Cell, Table


@dataclass(frozen=True, kw_only=True)
class Number:
    value: float


@pytest.fixture
def start(site, people, monkeypatch):
    def started(run):
        def present(job, inputs, result):
            return [Table(title="Answer", columns=["<Name>", "Value"], rows=[["=x", Cell("n", result.value)]])]

        kind = JobKind(name="trial", title="Trial", inputs=Number, result=Number, run=run, present=present)
        monkeypatch.setitem(KINDS, kind.name, kind)
        return services.start_job(kind=kind, inputs=Number(value=3), actor=people.engineer, site=site)

    return started


def finished(job):
    services.run_job(job.pk)
    return Job.objects.get(pk=job.pk)


def double(job, inputs, progress):
    progress(0.5, "Doubling")
    return Number(value=2 * inputs.value)


def test_a_result_is_shown_and_exported_to_those_who_see_the_site(start, people, client_of):
    url = finished(start(double)).get_absolute_url()
    client = client_of(people.inspector)
    assert "&lt;Name&gt;" in client.get(url).text
    assert client.get(url, {"export": "answer.csv"}).text.splitlines()[1].endswith(",6")
    assert [client_of(user).get(url).status_code for user in (people.outsider, people.limited)] == [404, 404]


def test_a_second_message_does_not_run_a_job_again(start):
    assert finished(finished(start(double))).attempts == 1


def test_cancelling_stops_a_running_job_at_its_next_step(start, people):
    def run(job, inputs, progress):
        services.cancel_job(job=job, actor=people.manager)
        progress(0.1, "Next")
        pytest.fail("it ran on")

    job = finished(start(run))
    assert (job.status, job.result) == ("cancelled", None)


def test_bad_input_fails_a_job_with_its_place_and_cause(start):
    def run(job, inputs, progress):
        raise InputError("value", "is odd")

    job = finished(start(run))
    assert (job.status, job.message) == ("failed", "value: is odd")


@pytest.mark.parametrize(
    ("alive", "attempts", "status"), [(True, 1, "running"), (False, 1, "done"), (False, 3, "failed")]
)
def test_a_job_whose_worker_died_starts_again_up_to_three_times(start, worker, alive, attempts, status):
    start(double)
    sweeps.beat(["studies"])
    Job.objects.update(status="running", attempts=attempts, worker=sweeps.worker_name() if alive else "gone")
    with worker():
        services.recover_jobs()
    assert Job.objects.get().status == status


def test_a_sweep_runs_once_in_its_interval_and_a_failing_one_stops_no_other(db, monkeypatch):
    runs = []
    monkeypatch.setattr(sweeps, "SWEEPS", {})
    sweeps.every(seconds=60)(lambda: 1 / 0)

    @sweeps.every(seconds=60)
    def count():
        runs.append(1)

    sweeps.run_due_sweeps()
    sweeps.run_due_sweeps()
    assert runs == [1]
