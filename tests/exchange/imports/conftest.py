import datetime as dt
from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.assets.builder import Layout, build_site
from apps.description import schema
from apps.exchange.imports.outcomes import ImportOptions, Source
from apps.exchange.imports.running import import_file
from apps.exchange.services import import_site


@pytest.fixture
def weir(people):
    """One gate and no records, and not assessed, which is quicker."""
    description = build_site(Layout(gates=1), code="weir", name="Weir", commissioned=dt.date(2000, 1, 1))
    return import_site(description=replace(description, synthetic=True), actor=people.engineer)


@pytest.fixture
def source(people, tmp_path):
    def make(kind, content, site=None, actor=None, **options):
        path = tmp_path / "file"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        given = {"actor": actor or people.engineer, "site": site, "options": schema.load(ImportOptions, options)}
        return Source(kind=kind, path=path, name="file", **given)

    return make


@pytest.fixture
def load(source):
    return lambda *arguments, **options: import_file(source(*arguments, **options), lambda share, message: None)


@pytest.fixture
def engineer(people, client_of):
    return client_of(people.engineer)


@pytest.fixture
def send(engineer, worker):
    """Post a form as the engineer, run its job, and open the page that it leads to."""

    def post(url, content=None, **fields):
        if content is not None:
            fields["file"] = SimpleUploadedFile(
                "<old> é.csv", content if isinstance(content, bytes) else content.encode()
            )
        with worker():
            answer = engineer.post(url, fields)
        return engineer.get(answer.url) if answer.status_code == 302 else answer

    return post
