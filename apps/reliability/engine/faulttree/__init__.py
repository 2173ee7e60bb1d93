"""Exact fault-tree analysis by binary decision diagrams. docs/fault-trees.md describes the method and its limits."""

from .compiled import CompiledTree, compile_tree
from .cutsets import CutSets, cut_sets
from .gates import Gate, TooLargeError
from .measures import Importance, importance
from .ordering import ORDERS

__all__ = [
    "ORDERS",
    "CompiledTree",
    "CutSets",
    "Gate",
    "Importance",
    "TooLargeError",
    "compile_tree",
    "cut_sets",
    "importance",
]
