"""The mathematics of planning, free of Django."""
