"""Red flags and failed tests, followed from their finding to their closing."""
