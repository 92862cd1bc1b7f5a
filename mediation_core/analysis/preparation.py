"""From a user's table to the checked matrix that the estimators read."""

import math
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from mediation_core import checks
from mediation_core.analysis import cautions, soundness
from mediation_core.analysis.columns import Column, dummies, group_called, read_column
from mediation_core.analysis.fitted import Rows
from mediation_core.analysis.options import Options
from mediation_core.model.system import Factor, Model, Value
from mediation_core.reporting.records import Design, Variable

MAX_X_GROUPS = 12
MAX_COVARIATE_GROUPS = 100
MIN_CLUSTERS = 4

Values = dict[Factor, np.ndarray]  # of each quantity, and of each group's indicator


def prepare(
    data: pd.DataFrame, model: Model, keys: dict[str, Hashable], options: Options
) -> tuple[np.ndarray, Model, Rows]:
    """The model's columns and any auxiliary ones, the model as the data code it, and the rest.

    `keys` has each variable's name in the data.
    """
    roles, kinds = _roles(model, options), options.kinds(model)
    columns = {v: read_column(data, keys[v], role, kinds.get(v)) for v, role in roles.items()}
    missing = {name: np.isnan(column.values) for name, column in columns.items()}
    keep = ~np.asarray((np.all if options.fiml else np.any)(list(missing.values()), axis=0))
    if options.cluster is not None:
        ids = read_column(data, options.cluster, "cluster", "identifier")
        missing[ids.name] = np.isnan(ids.values)
        keep &= ~missing[ids.name]
    incomplete = ~keep
    if options.within:
        keep = _without_lone_rows(ids, keep)
    n, n_lone = int(np.count_nonzero(keep)), int(np.count_nonzero(~keep & ~incomplete))
    soundness.check_rows(n, len(columns), list(columns.values()))

    values, groups = _coded(columns, roles, keep, {model.causes[0]: options.reference})
    if groups or model.products or model.contrast:
        model = _as_coded(model, values, groups, columns[model.causes[0]], options)
    extra = [factor for factor in values if roles[factor.variable] == "auxiliary"]
    soundness.check_rows(n, len(model.columns) + len(extra), list(columns.values()))
    soundness.check_size(len(model.columns), 0, n)
    centred = values | {Factor(v): values[Factor(v)] - mean for v, mean in model.centres.items()}
    products = (
        math.prod(map(centred.__getitem__, rest), start=centred[first])
        for first, *rest in model.columns
    )
    matrix = np.array([*products, *map(values.__getitem__, extra)])
    names = [*model.names, *(v + f"[{group}]" * (group is not None) for v, group in extra)]
    _check(matrix, names, options)

    used = data.index if n == len(keep) else data.index[keep]
    said = [*cautions.few_rows(n, len(data)), *_contrast_cautions(model, values)]
    for name, column in columns.items():
        said += cautions.about(column, roles[name], keep, used)
    said += cautions.statistics_as_cases(data, list(columns.values()), keep)
    rows = Rows(
        used,
        data.index[:0] if n == len(keep) else data.index[incomplete],
        said,
        [_described(columns[v], roles[v], values, groups, missing[v]) for v in columns],
        values={f: matrix[model.columns.index((f,))] for f in values if f not in extra}
        | {Factor(v): values[Factor(v)].copy() for v in model.centres},
        missing=missing,
        design=Design(options.se == "hc3", options.fiml, n_lone=n_lone),
        units=used,
    )
    if options.cluster is None:
        said += cautions.repeated_people(data, list(keys.values()))
    else:
        matrix, rows = _clustered(matrix, model, rows, ids, keep, options.within)
    return matrix, model, rows


def _roles(model: Model, options: Options) -> dict[str, str]:
    roles = dict.fromkeys(model.terms, "mediator") | dict.fromkeys(model.outcomes, "outcome")
    causes = dict.fromkeys(model.causes, "cause")
    roles = causes | roles | causes  # they come first, and may have equations
    for name in model.exogenous:
        roles.setdefault(name, "moderator" if name in model.moderators else "covariate")
    return roles | dict.fromkeys(map(str, options.auxiliary), "auxiliary")


def _coded(
    columns: dict[str, Column], roles: dict[str, str], keep: np.ndarray, references: dict
) -> tuple[Values, dict[str, tuple[str, ...]]]:
    values: Values = {}
    groups, n_covariates = {}, 0
    for name, column in columns.items():
        is_covariate, before = roles[name] in ("covariate", "auxiliary"), len(values)
        if column.groups is None:
            values[Factor(name)] = column.values[keep]
        else:
            most = MAX_COVARIATE_GROUPS if is_covariate else MAX_X_GROUPS
            block, found = dummies(column, keep, most, references.get(name))
            values |= {Factor(name, g): row for g, row in zip(found[1:], block, strict=True)}
            groups[name] = tuple(found)
        n_covariates += is_covariate * (len(values) - before)
        soundness.check_size(len(values), n_covariates, int(np.count_nonzero(keep)))
    return values, groups


def _as_coded(model: Model, values: Values, groups: dict, x: Column, options: Options) -> Model:
    multiplied = {name for term in model.products for name in term} - {*groups, *model.links}
    levels = {
        v: np.unique(values[Factor(v)]).tolist() for v in {*multiplied, x.name} - groups.keys()
    }
    two_valued = {name: tuple(found) for name, found in levels.items() if len(found) == 2}
    centres = {v: float(values[Factor(v)].mean()) for v in sorted(multiplied) if options.center}
    contrast: tuple[Value, Value] | None = None
    if options.contrast and x.groups is not None:
        low, high = (group_called(x, value, list(groups[x.name])) for value in options.contrast)
        contrast = checks.pair("contrast", (low, high), lambda _, group: group)
    elif options.contrast:
        contrast = checks.pair("contrast", options.contrast, checks.number)
    elif model.contrast:
        contrast = groups.get(x.name) or two_valued.get(x.name, model.contrast)
        if len(contrast) > 2:
            raise ValueError(
                f"Natural effects compare two values of X, and {x.name!r} has {len(contrast)} "
                f"groups. Choose two, as in contrast={contrast[:2]}."
            )
    return replace(model, groups=groups, two_valued=two_valued, centres=centres, contrast=contrast)


def _contrast_cautions(model: Model, values: Values) -> list[str]:
    x = values.get(Factor(model.causes[0]))
    if x is None or all(x.min() <= float(value) <= x.max() for value in model.contrast or ()):
        return []
    return [
        f"The natural effects compare the values {model.contrast} of {model.causes[0]!r}, but it "
        f"runs from {x.min():.4g} to {x.max():.4g}. Choose two values in that range with contrast=."
    ]


def _check(matrix: np.ndarray, names: list[str], options: Options) -> None:
    if options.fiml:
        soundness.check_observed_together(matrix, names)
        matrix = np.where(np.isnan(matrix), np.nanmean(matrix, axis=1, keepdims=True), matrix)
    soundness.check_variation(matrix, names)


def _described(
    column: Column, role: str, values: Values, groups: dict, missing: np.ndarray
) -> Variable:
    name, n_missing = column.name, int(np.count_nonzero(missing))
    if name not in groups and not column.events:
        seen = values[Factor(name)]
        low, high = float(np.fmin.reduce(seen)), float(np.fmax.reduce(seen))
        return Variable(name, role, n_missing, low, high)
    first, *others = column.events or groups[name]
    ones = [values[Factor(name, None if column.events else group)] for group in others]
    sizes = {group: int(np.nansum(one)) for group, one in zip(others, ones, strict=True)}
    rest = int(np.count_nonzero(~np.isnan(ones[0]))) - sum(sizes.values())
    return Variable(
        name, role, n_missing, sizes={first: rest} | sizes, is_binary=bool(column.events)
    )


def _without_lone_rows(ids: Column, keep: np.ndarray) -> np.ndarray:
    """Within a cluster of one row nothing varies, so it must not add a degree of freedom."""
    shared = keep & pd.Series(np.where(keep, ids.values, np.nan)).duplicated(keep=False).to_numpy()
    if keep.any() and not shared.any():
        raise ValueError(
            f"No cluster of {ids.name!r} has two complete rows, so nothing varies within any "
            "cluster. within=True needs a row for each occasion of each participant."
        )
    if keep.any():
        _require_clusters(ids.name, len(np.unique(ids.values[shared])), " of two or more rows")
    return shared


def _require_clusters(name: str, count: int, kind: str = "") -> None:
    if count < MIN_CLUSTERS:
        raise ValueError(
            f"{name!r} has {count} clusters{kind}, and at least {MIN_CLUSTERS} are needed. With so "
            "few, make it a categorical covariate instead."
        )


def _clustered(
    matrix: np.ndarray, model: Model, rows: Rows, ids: Column, keep: np.ndarray, within: bool
) -> tuple[np.ndarray, Rows]:
    numbers = ids.values[keep].astype(int)
    codes, first, clusters = np.unique(numbers, return_index=True, return_inverse=True)
    _require_clusters(ids.name, len(codes))
    if within:
        raw, matrix = matrix, matrix - matrix[:, first[clusters]]  # a constant leaves exact zeros
        means = np.array([np.bincount(clusters, row) for row in matrix]) / np.bincount(clusters)
        matrix -= means[:, clusters]
        soundness.check_variation_within(matrix, raw, model.names)
        soundness.check_variation(matrix, model.names)
    labels = pd.Index(ids.groups or [], name=ids.name)[codes]
    design = replace(rows.design, cluster=ids.name, n_clusters=len(codes), within=within)
    sizes = np.bincount(clusters)
    said = [*rows.cautions, *cautions.large_cluster(labels, sizes)]
    said += cautions.few_clusters(ids.name, sizes)
    return matrix, replace(rows, cautions=said, design=design, clusters=clusters, units=labels)
