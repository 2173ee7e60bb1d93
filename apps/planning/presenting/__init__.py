"""The planning results as blocks, for pages and PDFs alike."""
