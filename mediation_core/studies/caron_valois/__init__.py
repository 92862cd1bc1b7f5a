"""Caron and Valois (2018), "A computational description of simple mediation analysis"."""

from mediation_core.studies.caron_valois.tables import (
    SEEDS,
    compare,
    example,
    power_table,
    published,
)

__all__ = [
    "SEEDS",
    "compare",
    "example",
    "power_table",
    "published",
]
