from django.urls import path

from apps.inspections.field.views import labels, photos, shell, sync, uploads

urlpatterns = [
    path("field/", shell.app, name="field-app"),
    path("field/worker.js", shell.worker, name="field-worker"),
    path("field/manifest.webmanifest", shell.manifest, name="field-manifest"),
    path("field/sync/", sync.session, name="field-session"),
    path("field/sync/<str:site>/", sync.pack, name="field-pack"),
    path("field/sync/<str:site>/records/", sync.record, name="field-record"),
    path("field/sync/<str:site>/photos/<str:uid>/", sync.photo, name="field-photo"),
    path("field/labels/<str:site>/", labels.labels, name="labels"),
    path("field-uploads/", uploads.uploads, name="field-uploads"),
    path("field-uploads/<int:pk>/", uploads.held_record, name="held-record"),
    path("sites/<str:site>/photos/<str:uid>/", photos.photo, name="photo"),
    path("sites/<str:site>/photos/<str:uid>/thumbnail/", photos.photo, {"thumbnail": True}, name="photo-thumbnail"),
]
