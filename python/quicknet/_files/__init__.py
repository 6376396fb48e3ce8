"""Networks in files, and in the objects of other libraries."""

from .loading import load
from .saving import writer_for
from .source import Source

__all__ = ["Source", "load", "writer_for"]
