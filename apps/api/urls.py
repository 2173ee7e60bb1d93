from django.contrib.auth.decorators import login_not_required
from django.urls import path
from drf_spectacular.views import SpectacularJSONAPIView

from apps.api import docs, endpoints, resources  # noqa: F401  # importing the resources registers them

urlpatterns = [
    path("api/docs/", docs.api_docs, name="api-docs"),
    path("api/schema/", login_not_required(SpectacularJSONAPIView.as_view()), name="api-schema"),
    *endpoints.url_patterns("api/v1/"),
]
