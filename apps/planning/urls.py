from django.urls import path

from apps.planning.views import budget, calibration, criticality, forecast, overview, testplan, whatif

urlpatterns = [
    path("sites/<str:site>/planning/", overview.planning, name="planning"),
    path("sites/<str:site>/planning/test-plan/", testplan.plan_form, name="test-plan"),
    path("sites/<str:site>/planning/test-plan/<uuid:job>/adopt/", testplan.adopt, name="test-plan-adopt"),
    path("sites/<str:site>/planning/forecast/", forecast.forecast_form, name="forecast"),
    path("sites/<str:site>/planning/forecast/<str:node>/", forecast.node_forecast, name="node-forecast"),
    path("sites/<str:site>/planning/replacement/", forecast.replacement_form, name="replacement"),
    path("sites/<str:site>/planning/what-if/", whatif.what_if, name="what-if"),
    path("sites/<str:site>/planning/criticality/", criticality.criticality_form, name="criticality"),
    path("sites/<str:site>/planning/worksheets/", criticality.worksheet_list, name="worksheets"),
    path("sites/<str:site>/planning/worksheets/<str:node>/", criticality.worksheet_page, name="worksheet"),
    path("sites/<str:site>/planning/worksheets/<str:node>/edit/", criticality.worksheet_edit, name="worksheet-edit"),
    path("sites/<str:site>/planning/worksheets/<str:node>/reset/", criticality.worksheet_reset, name="worksheet-reset"),
    path("budget/", budget.budget_form, name="budget"),
    path("calibration/", calibration.calibration_form, name="calibration"),
    path("calibration/<uuid:job>/adopt/", calibration.adopt, name="calibration-adopt"),
]
