from django.urls import path

from apps.inspections.pages import entry, reading

urlpatterns = [
    path("sites/<str:site>/records/", reading.record_list, name="records"),
    path("sites/<str:site>/records/+<str:kind>/", entry.record_new, name="record-new"),  # no id holds a plus
    path("sites/<str:site>/records/<str:uid>/", reading.record_page, name="record"),
    path("sites/<str:site>/records/<str:uid>/review/", reading.record_review, name="record-review"),
    path("sites/<str:site>/records/<str:uid>/amend/", entry.record_amend, name="record-amend"),
    path("sites/<str:site>/records/<str:uid>/draft/", entry.draft_page, name="record-draft"),
    path("sites/<str:site>/records/<str:uid>/details/", entry.draft_details, name="record-details"),
    path("sites/<str:site>/records/<str:uid>/photo/", entry.record_photo, name="record-photo"),
    path("sites/<str:site>/records/<str:uid>/discard/", entry.draft_discard, name="record-discard"),
    path("sites/<str:site>/records/<str:uid>/rate/<str:node>/", entry.draft_component, name="record-component"),
]
