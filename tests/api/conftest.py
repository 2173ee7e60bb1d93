import pytest
from rest_framework.test import APIClient

from apps.accounts.tokens import create_token


class Api(APIClient):
    def generic(self, method, path, *args, **kwargs):
        return super().generic(method, path if path.startswith("/") else f"/api/v1/{path}", *args, **kwargs)


@pytest.fixture
def api():
    """A client with a user's token. Paths are relative to /api/v1/."""

    def with_token(user):
        client = Api()
        client.default_format = "json"
        client.credentials(HTTP_AUTHORIZATION=f"Bearer {create_token(user=user, name='Test')[1]}")
        return client

    return with_token
