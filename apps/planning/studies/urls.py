from django.urls import path

from apps.planning.studies.views import editing, reading

urlpatterns = [
    path("screening/", reading.screening_page, name="screening"),
    path("sites/<str:site>/studies/", reading.study_list, name="studies"),
    path("sites/<str:site>/studies/new/", editing.study_new, name="study-new"),
    path("sites/<str:site>/studies/upload/", editing.study_upload, name="study-upload"),
    path("sites/<str:site>/studies/<int:study>/", reading.study_page, name="study"),
    path("sites/<str:site>/studies/<int:study>/file/", reading.study_file, name="study-file"),
    path("sites/<str:site>/studies/<int:study>/change/", editing.study_change, name="study-change"),
    path("sites/<str:site>/studies/<int:study>/sections/<str:key>/", editing.study_section, name="study-section"),
    path(
        "sites/<str:site>/studies/<int:study>/components/<str:code>/", editing.study_component, name="study-component"
    ),
]
