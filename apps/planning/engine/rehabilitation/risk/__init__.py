"""Risk from load frequency, fragility and consequence, today and over time."""
