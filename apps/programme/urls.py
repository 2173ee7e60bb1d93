from django.urls import path

from apps.programme.views import audit, compliance, deficiencies, due, notifications, portfolio, rules

urlpatterns = [
    path("", portfolio.home, name="home"),
    path("compare/", portfolio.compare, name="compare"),
    path("due/", due.due_page, name="due"),
    path("calendar/<slug:secret>.ics", due.calendar_feed, name="calendar-feed"),
    path("notifications/", notifications.notifications, name="notifications"),
    path("notifications/calendar/", notifications.calendar_address, name="calendar-address"),
    path("deficiencies/", deficiencies.deficiency_list, name="deficiencies"),
    path("sites/<str:site>/deficiencies/<int:number>/", deficiencies.deficiency_page, name="deficiency"),
    path(
        "sites/<str:site>/deficiencies/<int:number>/reopen/", deficiencies.deficiency_reopen, name="deficiency-reopen"
    ),
    path("sites/<str:site>/compliance/", compliance.compliance_page, name="compliance"),
    path("sites/<str:site>/compliance/setup/", compliance.setup_page, name="compliance-setup"),
    path("rules/", rules.rules_page, name="rules"),
    path("rules/new/", rules.rule_set_form, name="rules-new"),
    path("rules/<str:code>/edit/", rules.rule_set_form, name="rules-edit"),
    path("rules/<str:code>/remove/", rules.rule_set_remove, name="rules-remove"),
    path("audit/", audit.audit_page, name="audit"),
    path("audit/<int:event>/", audit.event_page, name="audit-event"),
]
