from django.urls import path

from apps.reliability.views import nodes, open_psa, scenarios, site, system

urlpatterns = [
    path("sites/<str:site>/", site.site_page, name="site"),
    path("sites/<str:site>/progress/", site.site_progress, name="site-progress"),
    path("sites/<str:site>/nodes/", nodes.node_list, name="nodes"),
    path("sites/<str:site>/nodes/<str:node>/", nodes.node_page, name="node"),
    path("sites/<str:site>/system/", system.tree_page, name="system"),
    path("sites/<str:site>/system/fault-tree.pdf", system.tree_pdf, name="system-pdf"),
    path("sites/<str:site>/system/open-psa.xml", system.export, name="system-export"),
    path("sites/<str:site>/system/cut-sets/", system.cut_set_page, name="system-cut-sets"),
    path("sites/<str:site>/system/importance/", system.importance_page, name="system-importance"),
    path("sites/<str:site>/system/over-time/", system.profile_page, name="system-profile"),
    path("sites/<str:site>/system/test-interval/", system.interval_page, name="system-intervals"),
    path("sites/<str:site>/system/component/", system.component_page, name="system-component"),
    path("sites/<str:site>/system/uncertainty/", system.band_page, name="system-band"),
    path("sites/<str:site>/system/scenarios/", scenarios.scenario_list, name="scenario-results"),
    path("sites/<str:site>/system/scenarios/<str:code>/", scenarios.scenario_page, name="scenario"),
    path("open-psa/", open_psa.open_psa_page, name="open-psa"),
]
