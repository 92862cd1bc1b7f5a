"""Figures, tables and explorers that look the same in Jupyter and in the built book."""

from ..reporting.colors import COLORS
from .explorer import explore
from .form import workbench
from .prose import claim, quoted
from .style import show, use_style
from .tables import table

__all__ = ["COLORS", "claim", "explore", "quoted", "show", "table", "use_style", "workbench"]
