from django.urls import path

from apps.reports.views import analyses

urlpatterns = [
    path("jobs/<uuid:job>/pdf/", analyses.job_pdf, name="job-pdf"),
]
