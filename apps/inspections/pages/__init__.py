"""The pages of records: listing, reading and reviewing them, and entering them at a desk."""
