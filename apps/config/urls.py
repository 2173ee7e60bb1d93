"""Each app's routes spell out their whole path, so that a search for an address finds its view."""

from django.urls import include, path

handler500 = "apps.operations.refusals.server_error"

urlpatterns = [
    path("", include("apps.accounts.urls")),
    path("", include("apps.assets.urls")),
    path("", include("apps.jobs.urls")),
    path("", include("apps.inspections.urls")),
    path("", include("apps.inspections.field.urls")),
    path("", include("apps.exchange.urls")),
    path("", include("apps.reliability.urls")),
    path("", include("apps.programme.urls")),
    path("", include("apps.planning.urls")),
    path("", include("apps.planning.studies.urls")),
    path("", include("apps.reservoirs.urls")),
    path("", include("apps.reports.urls")),
    path("", include("apps.operations.urls")),
    path("", include("apps.api.urls")),
]
