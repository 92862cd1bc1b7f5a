"""Checks of a user's table, and of the column names given for each role."""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Sized
from typing import Any

import numpy as np
import pandas as pd

from mediation_core import checks

Names = Hashable | Iterable[Hashable]


def as_table(data: Any) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, Mapping):
        sizes = {name: len(v) for name, v in data.items() if isinstance(v, Sized)}
        if len(set(sizes.values())) > 1:
            listed = ", ".join(f"{name!r} has {size:,}" for name, size in list(sizes.items())[:10])
            raise ValueError(
                f"The columns differ in length: {listed}. Each needs one value for every "
                "participant, with NaN where it is missing."
            )
        return pd.DataFrame(dict(data))
    remedy = "To open a file, use read_data."
    if hasattr(data, "to_pandas"):
        remedy = "Pass data.to_pandas()."
    elif isinstance(data, list | tuple) and any(isinstance(i, pd.DataFrame) for i in data):
        remedy = "Choose one of its tables, or stack them with pandas.concat."
    elif isinstance(data, np.ndarray | list | tuple):
        remedy = "It has no column names; add them with pandas.DataFrame(data, columns=[...])."
    kind = f"{type(data).__module__.partition('.')[0]}.{type(data).__name__}"
    raise ValueError(
        f"data must be a pandas DataFrame, not {kind.removeprefix('builtins.')}. {remedy}"
    )


def as_list(role: str, names: Any) -> list[Hashable]:
    if isinstance(names, pd.Series | pd.DataFrame | set | Mapping):
        own = " They enter every equation; to give each its own, write them out for path_model."
        raise ValueError(
            f"{role} takes column names in a list, not a {type(names).__name__}."
            + own * (role == "covariates" and isinstance(names, Mapping))
        )
    if names is None:
        return []
    return [names] if isinstance(names, str) or not isinstance(names, Iterable) else list(names)


def check_roles(data: pd.DataFrame, roles: Mapping[str, Sequence[Hashable]]) -> dict[str, Hashable]:
    """Each column's name in `data`, by its name as text."""
    taken: dict[str, str] = {}
    for role, names in roles.items():
        for name in names:
            if not isinstance(name, Hashable):
                raise ValueError(f"{role} takes the name of a column, not a {type(name).__name__}.")
            if name not in data.columns:
                raise _no_column(data, name)
            if not isinstance(data.columns.get_loc(name), int | np.integer):
                raise ValueError(f"Several columns are called {name!r}; rename all but one.")
            if str(name) in taken:
                raise ValueError(
                    f"Column {name!r} is given twice, in {taken[str(name)]} and in {role}. "
                    "A column can play only one role."
                )
            taken[str(name)] = role
    return {str(name): name for names in roles.values() for name in names}


def _no_column(data: pd.DataFrame, name: Hashable) -> ValueError:
    if name is not None and name in data.index.names:
        return ValueError(f"{name!r} is the index, not a column: use reset_index().")
    parts = [part.strip() for part in str(name).replace(":", "*").split("*")]
    if len(parts) > 1 and any(part in data.columns for part in parts):
        return ValueError(
            f"{name!r} is a product (an interaction), not a column. For moderation pass model= "
            "and w=, or write the equations for path_model."
        )
    return checks.unknown("column", name, data.columns)
