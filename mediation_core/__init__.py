"""Test an indirect effect: intervals, simulation, power, replication and stability.

>>> import mediation_core as mc
>>> fit = mc.mediate(mc.datasets.tal_or(), x="cond", m="pmi", y="reaction", rng=1)
>>> round(fit.indirect, 3)
0.241
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from mediation_core import datasets
from mediation_core.analysis.fitting import mediate, path_model
from mediation_core.analysis.inference import Interval
from mediation_core.analysis.reported import from_summary
from mediation_core.analysis.result import Mediation
from mediation_core.analysis.sensitivity import Sensitivity
from mediation_core.estimation.effect import Effect
from mediation_core.estimation.product import ProductDistribution
from mediation_core.experiments.planning.curve import SampleSize
from mediation_core.experiments.planning.search import sample_size
from mediation_core.experiments.simulating import simulate
from mediation_core.files.reading import read_data
from mediation_core.population.paths import PathPopulation
from mediation_core.population.r_stream import RStream
from mediation_core.population.single import Population
from mediation_core.reporting.report import Report
from mediation_core.simulation.measures import bradley, replications_needed, serlin
from mediation_core.simulation.power import Power, power, power_curve

if TYPE_CHECKING:
    from mediation_core import replication, stability

__version__ = "1.1.0"

__all__ = [
    "Effect",
    "Interval",
    "Mediation",
    "PathPopulation",
    "Population",
    "Power",
    "ProductDistribution",
    "RStream",
    "Report",
    "SampleSize",
    "Sensitivity",
    "bradley",
    "datasets",
    "from_summary",
    "mediate",
    "path_model",
    "power",
    "power_curve",
    "read_data",
    "replication",
    "replications_needed",
    "sample_size",
    "serlin",
    "simulate",
    "stability",
]


def __getattr__(name: str) -> ModuleType:
    # These import much of SciPy, so they load on first use.
    if name in ("replication", "stability", "studies", "display"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
