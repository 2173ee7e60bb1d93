"""Reads, analyses and writes fault trees in the Open-PSA Model Exchange Format. See docs/fault-trees.md."""

from .analysis import MISSION_TIME_HOURS, Analysis, Curve, CutSet, analyse
from .elements import MAX_BYTES
from .model import Model
from .reading import read_open_psa
from .writing import open_psa_names, write_open_psa

__all__ = [
    "MAX_BYTES",
    "MISSION_TIME_HOURS",
    "Analysis",
    "Curve",
    "CutSet",
    "Model",
    "analyse",
    "open_psa_names",
    "read_open_psa",
    "write_open_psa",
]
