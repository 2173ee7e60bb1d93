from django.urls import path

from apps.jobs import views

urlpatterns = [
    path("jobs/", views.job_list, name="jobs"),
    path("jobs/<uuid:job>/", views.job_page, name="job"),
    path("jobs/<uuid:job>/progress/", views.job_progress, name="job-progress"),
    path("jobs/<uuid:job>/cancel/", views.job_cancel, name="job-cancel"),
]
