"""What a first page must say about the data behind a report."""

from apps.presentation.blocks import Note

SYNTHETIC = Note("The site and its records are invented. They describe no real dam.", "warning", "Synthetic data.")
