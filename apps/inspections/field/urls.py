from django.urls import path

from apps.inspections.field.views import photos

urlpatterns = [
    path("sites/<str:site>/photos/<str:uid>/", photos.photo, name="photo"),
    path("sites/<str:site>/photos/<str:uid>/thumbnail/", photos.photo, {"thumbnail": True}, name="photo-thumbnail"),
]
