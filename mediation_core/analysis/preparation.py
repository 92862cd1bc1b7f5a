"""From a user's table to the checked matrix that the kernels read."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from mediation_core import _checks
from mediation_core.analysis.columns import Column, dummies, read_cause, read_column
from mediation_core.analysis.fitted import Rows
from mediation_core.files.missing_codes import likely_missing_codes
from mediation_core.model.system import Factor, Model

MAX_X_GROUPS = 12
MAX_COVARIATE_GROUPS = 100
MAX_COVARIATE_COLUMNS = 200
MAX_CELLS = 200_000_000
COLLINEAR = 1e-9  # the least share of a variable's variance that the others must leave
SPAN = (1e-30, 1e30)  # outside it, powers of an effect overflow


def prepare(
    data: pd.DataFrame,
    model: Model,
    keys: dict[str, Hashable],
    categorical: Sequence[Hashable],
    reference: Hashable | None,
) -> tuple[np.ndarray, Model, Rows]:
    """The model's columns in the complete rows. `keys` has each variable's name in `data`."""
    (x,) = model.causes
    for name in categorical:
        if str(name) not in model.exogenous:
            raise ValueError(f"categorical names {name!r}, which is neither x nor a covariate.")
    grouped = [*map(str, categorical), *[x] * (reference is not None)]
    controls = [
        read_column(data[keys[name]], may_be_groups=True, as_groups=name in grouped)
        for name in model.covariates
    ]
    cause = read_cause(data[keys[x]], as_groups=x in grouped)
    outcomes = [read_column(data[keys[name]], may_be_groups=False) for name in model.terms]
    columns = [*controls, cause, *outcomes]
    keep = ~np.any([np.isnan(column.values) for column in columns], axis=0)
    n = int(np.count_nonzero(keep))
    _check_rows(n, len(columns), columns)

    values, groups = {}, {}
    for column in columns:
        if column.groups is None:
            values[Factor(column.name)] = column.values[keep]
        else:
            is_x = column is cause
            most = MAX_X_GROUPS if is_x else MAX_COVARIATE_GROUPS
            block, found = dummies(column, keep, most, reference if is_x else None)
            values |= {Factor(column.name, g): row for g, row in zip(found[1:], block, strict=True)}
            groups[column.name] = tuple(found)
        _check_size(len(values), len(values) if column in controls else 0, n)
    model = replace(model, groups=groups) if groups else model
    _check_rows(n, len(model.columns), columns)
    matrix = np.array([values[factor] for (factor,) in model.columns])
    _check_variation(matrix, model.names)
    rows = Rows(
        data.index if n == len(keep) else data.index[keep],
        data.index[:0] if n == len(keep) else data.index[~keep],
        [*_cautions(columns, outcomes, keep), *_lone_groups(cause, keep)],
    )
    return matrix, model, rows


def check_roles(data: pd.DataFrame, roles: dict[str, Sequence[Hashable]]) -> dict[str, Hashable]:
    """Each column's name in `data`, by its name as text."""
    taken: dict[str, str] = {}
    for role, names in roles.items():
        for name in names:
            if not isinstance(name, Hashable):
                raise ValueError(f"{role} takes the name of a column, not a {type(name).__name__}.")
            if name not in data.columns:
                if name is not None and name in data.index.names:
                    raise ValueError(f"{name!r} is the index, not a column: use reset_index().")
                raise _checks.unknown("column", name, data.columns)
            if not isinstance(data.columns.get_loc(name), int | np.integer):
                raise ValueError(f"Several columns are called {name!r}; rename all but one.")
            if str(name) in taken:
                raise ValueError(
                    f"Column {name!r} is given twice, in {taken[str(name)]} and in {role}. "
                    "A column can play only one role."
                )
            taken[str(name)] = role
    return {str(name): name for names in roles.values() for name in names}


def _check_rows(n: int, n_variables: int, columns: list[Column]) -> None:
    if n >= n_variables + 2:
        return
    missing = {column.name: int(np.isnan(column.values).sum()) for column in columns}
    worst = max(missing, key=missing.__getitem__)
    detail = f" Column {worst!r} is missing in {missing[worst]:,}." if missing[worst] else ""
    raise ValueError(
        f"Too few rows: this model needs at least {n_variables + 2} complete rows, and the data "
        f"have {n}.{detail}"
    )


def _check_size(n_columns: int, n_covariates: int, n: int) -> None:
    if n_covariates > MAX_COVARIATE_COLUMNS:
        raise ValueError(
            f"The covariates make more than {MAX_COVARIATE_COLUMNS} columns, counting one for "
            "each group but the first. Use fewer covariates or merge groups."
        )
    if n_columns * n > MAX_CELLS:
        raise ValueError(f"Rows times model columns can be at most {MAX_CELLS:,}.")


def _check_variation(matrix: np.ndarray, names: list[str]) -> None:
    low, high = matrix.min(axis=1), matrix.max(axis=1)
    for name, least, most in zip(names, low.tolist(), high.tolist(), strict=True):
        if most - least <= 1e-15 * max(abs(least), abs(most)):
            raise ValueError(f"Column {name!r} is constant: it is {most:g} in every row used.")
        if not SPAN[0] < most - least < SPAN[1]:
            raise ValueError(
                f"Column {name!r} spans {most - least:.1e}; express it in other units."
            )
    centred = matrix - matrix.mean(axis=1, keepdims=True)
    scatter = np.einsum("in,jn->ij", centred, centred)
    norms = np.sqrt(scatter.diagonal())
    correlation = scatter / np.outer(norms, norms)
    left = correlation.copy()
    for j, name in enumerate(names):
        if left[j, j] < COLLINEAR:
            weights = np.linalg.solve(correlation[:j, :j], correlation[:j, j])
            others = ", ".join(repr(names[k]) for k in np.flatnonzero(np.abs(weights) > 1e-4))
            raise ValueError(
                f"Column {name!r} is collinear with {others}: it is an exact linear function of "
                "them, so their effects cannot be told apart. Leave one out."
            )
        left -= np.outer(left[j], left[j] / left[j, j])


def _cautions(columns: list[Column], outcomes: list[Column], keep: np.ndarray) -> list[str]:
    cautions = []
    for column in columns:
        if column.caution:
            cautions.append(column.caution)
        values = column.values[keep]
        if codes := _missing_codes(column, values):
            cautions.append(
                f"Column {column.name!r} contains {' and '.join(codes)}, which may be a code for "
                f"a missing value but was analysed as a {'group' if column.groups else 'number'}. "
                "If it is a code, replace it with NaN, or list it in read_data's missing=."
            )
        if column in outcomes:
            others = values[values != values[0]]
            if (others == others[0]).all():
                cautions.append(
                    f"Column {column.name!r} takes only two values. A binary mediator or outcome "
                    "is outside the linear model fitted here, so the effects are rough at best."
                )
    return cautions


def _missing_codes(column: Column, values: np.ndarray) -> list[str]:
    if column.groups is None:
        return [f"{code:g}" for code in likely_missing_codes(values)]
    groups = column.codes or column.groups
    names = [str(groups[code]) for code in np.flatnonzero(np.bincount(values.astype(int)))]
    numbers = [float(name) for name in names if re.fullmatch(r"-?\d+(\.\d+)?", name)]
    codes = likely_missing_codes(np.array(numbers), among_words=len(numbers) < len(names))
    spelt_out = [repr(name) for name in names if name.lower() in ("nan", "<na>", "n/a")]
    return [*(f"{code:g}" for code in codes), *spelt_out]


def _lone_groups(x: Column, keep: np.ndarray) -> list[str]:
    """A typing slip in a two-group X would otherwise turn into a third group unnoticed."""
    if x.groups is None:
        return []
    sizes = np.bincount(x.values[keep].astype(int))
    return [
        f"The group {x.groups[code]!r} of {x.name!r} has only one row. Is it a typing slip?"
        for code in np.flatnonzero(sizes == 1)
    ]
