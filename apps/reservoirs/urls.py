from django.urls import path

from apps.reservoirs.views import editing, overview, uploads

urlpatterns = [
    path("sites/<str:site>/reservoir/", overview.reservoir_page, name="reservoir"),
    path("sites/<str:site>/reservoir/inflow/", uploads.inflow_upload, name="inflow-upload"),
    path("sites/<str:site>/reservoir/<int:setup>/", overview.setup_page, name="setup"),
    path("sites/<str:site>/reservoir/<int:setup>/change/", overview.setup_change, name="setup-change"),
    path("sites/<str:site>/reservoir/<int:setup>/table/", uploads.table_upload, name="setup-table"),
    path("sites/<str:site>/reservoir/<int:setup>/sections/<str:key>/", editing.setup_section, name="setup-section"),
    path("sites/<str:site>/reservoir/<int:setup>/dams/<str:dam>/<str:key>/", editing.setup_section, name="setup-dam"),
]
