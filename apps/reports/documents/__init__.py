"""What each PDF says, as a `Document`. Nothing here writes to the database."""
