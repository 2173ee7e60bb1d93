import pytest

from tests.survive.rig import Rig


@pytest.fixture(scope="module")
def _server(tmp_path_factory):
    with Rig(tmp_path_factory.mktemp("server")) as rig:
        rig.postgresql, rig.redis = rig.use_private_postgresql(), rig.use_redis()
        rig.start(workers=["recompute", "recompute", "documents", "studies"])
        yield rig


@pytest.fixture(scope="module")
def _computer(tmp_path_factory):
    with Rig(tmp_path_factory.mktemp("computer")) as rig:
        rig.start(workers=[])
        yield rig


@pytest.fixture
def rig(request):
    """A server on PostgreSQL and Redis, or the one-computer default. Tests share them, each with sites of its own."""
    shared = request.getfixturevalue(f"_{getattr(request, 'param', 'server')}")
    shared.ready()
    yield shared
    print(shared.logs()[-20_000:])  # shown if the test failed
