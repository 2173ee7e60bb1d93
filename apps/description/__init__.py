"""The frozen, typed description of a site: what the database and the site file both load into.

Nothing here imports Django. The dataclasses are also the format: `schema` reads and writes them as plain data for the
site file, the API and the database's JSON columns.
"""
