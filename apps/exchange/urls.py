from django.urls import path

from apps.exchange.views import data, uploads

urlpatterns = [
    path("import/", data.import_page, name="import"),
    path("import/templates/<slug:kind>.<slug:extension>", data.blank_template, name="import-template"),
    path("import/<uuid:upload>/", uploads.upload_page, name="upload"),
    path("import/<uuid:upload>/layouts/", uploads.upload_layouts, name="upload-layouts"),
    path("import/<uuid:upload>/confirm/", uploads.upload_confirm, name="upload-confirm"),
    path("import/<uuid:upload>/discard/", uploads.upload_discard, name="upload-discard"),
    path("sites/<str:site>/data/", data.site_data, name="site-data"),
    path("sites/<str:site>/data/imports/<uuid:upload>/", uploads.upload_page, name="site-upload"),
    path("sites/<str:site>/data/templates/<slug:kind>.<slug:extension>", data.site_template, name="site-template"),
    path("sites/<str:site>/data/<slug:kind>.<slug:extension>", data.site_export, name="site-export"),
    path("sites/<str:site>/data/confirm-layout/", data.layout_confirm, name="layout-confirm"),
]
