"""A study's result as blocks."""


def money(amount: float) -> str:
    """In whole units, with a true minus sign."""
    return f"{round(amount):,}".replace("-", "−")
