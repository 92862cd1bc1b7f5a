"""What the file readers share: a grid of raw cells, the limits of size, and a log."""

from __future__ import annotations

import importlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from types import ModuleType

import numpy as np
import pandas as pd

MAX_BYTES = 250_000_000
MAX_CELLS = 25_000_000
MAX_COLUMNS = 20_000


@dataclass
class Log:
    """Notes record what was certain; doubts also become warnings."""

    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


@dataclass
class Grid:
    """The rows of a file that hold anything, padded with empty strings to one width."""

    cells: np.ndarray
    rows: np.ndarray  # each row's number in the file, from 1
    lengths: np.ndarray | None = None  # fields in each row of a text file, before padding


@dataclass
class Table:
    cells: pd.DataFrame  # under their column names, and indexed by their rows in the file
    short_rows: Iterable[int] = ()  # those with fewer fields than the header


def collect(records: Iterable[Sequence[object]]) -> Grid:
    """Gather rows a block at a time, so that a file past the limit is refused early."""
    numbered = (
        (number, record)
        for number, record in enumerate(records, start=1)
        if record and any(cell.strip() if isinstance(cell, str) else True for cell in record)
    )
    blocks: list[np.ndarray] = []
    rows: list[int] = []
    lengths: list[int] = []
    width = 0
    while block := list(islice(numbered, 1000)):
        rows += [number for number, _ in block]
        lengths += [len(record) for _, record in block]
        width = max(width, *lengths[-len(block) :])
        check_size(len(rows), width)
        padded = [[*record, *[""] * (width - len(record))] for _, record in block]
        blocks.append(np.array(padded, dtype=object))
    cells = np.full((len(rows), width), "", dtype=object)
    for i, part in enumerate(blocks):
        cells[1000 * i : 1000 * i + len(part), : part.shape[1]] = part
    return Grid(cells, np.array(rows, dtype=int), np.array(lengths, dtype=int))


def check_size(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS or columns > MAX_COLUMNS:
        raise ValueError(
            f"The file has at least {rows:,} rows and {columns:,} columns; the limits are "
            f"{MAX_CELLS:,} cells and {MAX_COLUMNS:,} columns. Save only the columns you need, "
            "or read it with pandas."
        )


def library(name: str, purpose: str) -> ModuleType:
    """Import one of the optional readers, or say how to get it."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise ImportError(f"Reading {purpose} needs {name}: pip install {name}") from error


def some(items: Sequence[object], limit: int = 5) -> str:
    """A list for a message, cut short if it is long."""
    rest = f" and {len(items) - limit:,} more" if len(items) > limit else ""
    return ", ".join(map(str, items[:limit])) + rest
