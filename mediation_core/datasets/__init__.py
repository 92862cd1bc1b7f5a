"""Data: the bundled sets, two that are fetched on request, and users' own files."""

from mediation_core.datasets.bundled import jobs, protest, tal_or
from mediation_core.datasets.external import pnas2015, replication_projects

__all__ = ["jobs", "pnas2015", "protest", "replication_projects", "tal_or"]
