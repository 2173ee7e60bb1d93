"""The spillway as a system, as blocks: scenarios, cut sets, importance, fault trees and test intervals."""

from apps.reliability.presenting.system.report import report_blocks

__all__ = ["report_blocks"]
