"""The formats of `export`. Each module registers its own when it is imported."""

# ruff: noqa: F401
from . import engines, reading, tables
