from django.urls import path

from apps.programme import views

urlpatterns = [path("", views.portfolio, name="home")]
