"""Forms made from the dataclasses that `apps.description.schema` reads, so a page and a file obey the same rules."""

from .form import SchemaForm
from .options import Options

__all__ = ["Options", "SchemaForm"]
