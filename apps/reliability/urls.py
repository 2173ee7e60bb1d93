from django.urls import path

from apps.reliability import views

urlpatterns = [path("sites/<str:site>/", views.site_page, name="site")]
