from django.urls import path

from apps.reliability.views import nodes, site

urlpatterns = [
    path("sites/<str:site>/", site.site_page, name="site"),
    path("sites/<str:site>/progress/", site.site_progress, name="site-progress"),
    path("sites/<str:site>/nodes/", nodes.node_list, name="nodes"),
    path("sites/<str:site>/nodes/<str:node>/", nodes.node_page, name="node"),
]
