"""Rehabilitation studies: their drafts, pages and report. The mathematics is in `apps.planning.engine`."""
