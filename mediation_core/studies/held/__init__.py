"""Held, Micheloud and Pawel's assessment of replication success, and our extension of it."""

from mediation_core.studies.held.indirect import SEEDS
from mediation_core.studies.held.projects import (
    PROJECTS,
    PUBLISHED_TABLE1,
    PUBLISHED_TABLE2,
    like,
    results,
)

__all__ = [
    "PROJECTS",
    "PUBLISHED_TABLE1",
    "PUBLISHED_TABLE2",
    "SEEDS",
    "like",
    "results",
]
