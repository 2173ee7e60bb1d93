"""Python's garbage collector, set for the engine's work."""

import gc


def tune() -> None:
    """A history is hundreds of thousands of small objects without cycles.

    At the default threshold of 700 the collector would walk them over and over while they are built.
    """
    gc.set_threshold(50_000)
