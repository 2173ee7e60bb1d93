from django.urls import path

from apps.reports.views import analyses, letterhead, reports, verification

urlpatterns = [
    path("jobs/<uuid:job>/pdf/", analyses.job_pdf, name="job-pdf"),
    path("reports/", reports.all_reports, name="reports"),
    path("reports/verify/", verification.verify_page, name="report-verify"),
    path("reports/letterhead/", letterhead.letterhead_page, name="letterhead"),
    path("reports/letterhead/logo.png", letterhead.logo_image, name="logo"),
    path("reports/<uuid:report>/", reports.report_page, name="report"),
    path("reports/<uuid:report>/pdf/", reports.report_pdf, name="report-pdf"),
    path("reports/<uuid:report>/inputs/", reports.report_inputs, name="report-inputs"),
    path("reports/<uuid:report>/issue/", reports.report_issue, name="report-issue"),
    path("reports/<uuid:report>/redraft/", reports.report_redraft, name="report-redraft"),
    path("reports/<uuid:report>/supersede/", reports.report_supersede, name="report-supersede"),
    path("reports/<uuid:report>/discard/", reports.report_discard, name="report-discard"),
    path("sites/<str:site>/reports/", reports.site_reports, name="site-reports"),
    path("sites/<str:site>/reports/new/<str:kind>/", reports.new_report, name="report-new"),
]
