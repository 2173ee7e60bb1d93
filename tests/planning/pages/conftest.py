import pytest

from apps.jobs.models import Job
from tests.factories import form_values
from tests.planning import stored


@pytest.fixture
def dam(add_site):
    return add_site(stored.dam())


@pytest.fixture
def submit(worker):
    """Open a form, change some of its controls and post it, with a worker at hand."""

    def post(client, url, values=()):
        filled = form_values(client.get(url)) | dict(values)
        with worker():
            return client.post(url, {name: value for name, value in filled.items() if value is not None})

    return post


@pytest.fixture
def run(submit):
    """Start a job from its form, and give it once it is done."""

    def finished(client, url, values=()):
        response = submit(client, url, values)
        assert response.status_code == 302, response.context["form"].errors
        job = Job.objects.first()
        assert job.status == "done", job.message
        return job

    return finished
