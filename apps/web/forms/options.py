from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to show one field. A form takes these by path without positions, such as "indicators.states.ci".

    A dataclass field's `metadata` may give the label and the help instead, and with "last" puts the field after the
    others. The rows of a mapping have the fields "key" and "value".
    """

    label: str = ""
    help: str = ""
    choices: Mapping[str, str] | None = None  # value → label; for a list of values, any number of them
    blank: str = ""  # what choosing or typing nothing means
    percent: bool = False  # a share that is typed as a percentage
    asked: bool = False  # must be answered, although it has a default
    fixed: bool = False  # shown, and kept as it was
    hidden: bool = False  # not shown, and kept as it was
    section: str = ""  # a heading that starts at this field
    folded: bool = False  # a section, or a list's entries, that start closed
    closed: bool = False  # a list whose entries are given, and cannot be added, moved or removed
    entry: str = ""  # what one entry of a list is called
