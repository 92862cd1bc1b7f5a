"""MacKinnon, Lockwood and Williams (2004), and its replication by Tibbe and Montoya (2021)."""

from .comparison import MISS, asterisk_disagreements, compare, compare_table_4, misses
from .design import METHODS, SEEDS, study_1, study_2
from .discards import discard_model
from .tables import layout, our_cells, published_cells, published_table_4, scorecard, table_4

__all__ = [
    "METHODS",
    "MISS",
    "SEEDS",
    "asterisk_disagreements",
    "compare",
    "compare_table_4",
    "discard_model",
    "layout",
    "misses",
    "our_cells",
    "published_cells",
    "published_table_4",
    "scorecard",
    "study_1",
    "study_2",
    "table_4",
]
