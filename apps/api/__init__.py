"""The REST API. Each module in `resources` is a few typed functions; `endpoints` makes views and OpenAPI of them."""
