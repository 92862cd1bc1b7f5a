"""From a user's table to the checked matrix that the kernels read."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mediation_core.analysis import cautions
from mediation_core.analysis.columns import Column, dummies, read_column
from mediation_core.analysis.fitted import Rows
from mediation_core.model.system import Factor, Model
from mediation_core.reporting.records import Variable

MAX_X_GROUPS = 12
MAX_COVARIATE_GROUPS = 100
MAX_COVARIATE_COLUMNS = 200
MAX_CELLS = 200_000_000
COLLINEAR = 1e-9  # the least share of a variable's variance that the others must leave
SPAN = (1e-30, 1e30)  # outside it, powers of an effect overflow


@dataclass(frozen=True)
class Reading:
    """How the user wants the columns read. Variables are named by text."""

    keys: dict[str, Hashable]  # each variable's name in the data
    kinds: dict[str, str]  # "groups" or "quantity", where the user has said
    reference: Hashable | None


def prepare(data: pd.DataFrame, model: Model, reading: Reading) -> tuple[np.ndarray, Model, Rows]:
    """The model's columns in the rows used, the model with its groups, and what was found."""
    roles = _roles(model)
    columns = [
        read_column(data, reading.keys[name], role, reading.kinds.get(name))
        for name, role in roles.items()
    ]
    missing = np.array([np.isnan(column.values) for column in columns])
    keep = np.asarray(~missing.any(axis=0))
    n = int(np.count_nonzero(keep))
    _check_rows(n, len(columns), columns)

    values, groups = _coded(columns, roles, keep, {model.causes[0]: reading.reference})
    model = replace(model, groups=groups) if groups else model
    _check_rows(n, len(model.columns), columns)
    matrix = np.array([values[factor] for (factor,) in model.columns])
    _check_variation(matrix, model.names)

    used = data.index if n == len(keep) else data.index[keep]
    variables, said = [], cautions.few_rows(n, len(data))
    for column, absent in zip(columns, missing, strict=True):
        role, seen = roles[column.name], column.values[keep]
        variables.append(_described(column.name, role, values, groups, n, int(absent.sum())))
        said += [column.caution] * bool(column.caution)
        if n < cautions.FEW_ROWS:  # so few values are no sign of anything
            continue
        said += cautions.odd_values(column, seen, used)
        if role in ("cause", "moderator"):
            said += cautions.codes_or_quantity(column, seen) + cautions.lone_groups(column, seen)
        elif column.name in model.terms:
            said += cautions.two_values(column, seen)
    dropped = data.index[:0] if n == len(keep) else data.index[~keep]
    return matrix, model, Rows(used, dropped, said, variables)


def _roles(model: Model) -> dict[str, str]:
    roles = dict.fromkeys(model.causes, "cause")
    roles |= {name: "outcome" if name in model.outcomes else "mediator" for name in model.terms}
    others = [name for name in model.exogenous if name not in roles]
    return roles | {
        name: "moderator" if name in model.moderators else "covariate" for name in others
    }


def _coded(
    columns: list[Column], roles: dict[str, str], keep: np.ndarray, references: Mapping
) -> tuple[dict[Factor, np.ndarray], dict[str, tuple[str, ...]]]:
    """The values of each quantity and of each group's indicator, and the groups' names."""
    values: dict[Factor, np.ndarray] = {}
    groups, n_covariates = {}, 0
    for column in columns:
        is_covariate, before = roles[column.name] == "covariate", len(values)
        if column.groups is None:
            values[Factor(column.name)] = column.values[keep]
        else:
            most = MAX_COVARIATE_GROUPS if is_covariate else MAX_X_GROUPS
            block, found = dummies(column, keep, most, references.get(column.name))
            values |= {Factor(column.name, g): row for g, row in zip(found[1:], block, strict=True)}
            groups[column.name] = tuple(found)
        n_covariates += is_covariate * (len(values) - before)
        _check_size(len(values), n_covariates, int(np.count_nonzero(keep)))
    return values, groups


def _described(
    name: str, role: str, values: dict[Factor, np.ndarray], groups: Mapping, n: int, n_missing: int
) -> Variable:
    if name not in groups:
        seen = values[Factor(name)]
        return Variable(name, role, n_missing, low=seen.min().item(), high=seen.max().item())
    reference, *others = groups[name]
    sizes = {group: int(values[Factor(name, group)].sum()) for group in others}
    return Variable(name, role, n_missing, sizes={reference: n - sum(sizes.values())} | sizes)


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
