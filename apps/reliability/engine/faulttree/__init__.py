"""Exact fault-tree analysis by binary decision diagrams. docs/fault-trees.md describes the method and its limits."""

from .compiled import CompiledTree, compile_tree
from .gates import Gate, TooLargeError
from .ordering import ORDERS

__all__ = ["ORDERS", "CompiledTree", "Gate", "TooLargeError", "compile_tree"]
