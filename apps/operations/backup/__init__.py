"""Backups that any later release restores, on either database. docs/backup.md describes the format."""
