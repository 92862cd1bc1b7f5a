"""Signs that a column does not hold what the model takes it for."""

import itertools
import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from mediation_core.analysis.columns import Column
from mediation_core.files.extra_rows import final_statistics
from mediation_core.files.missing_codes import likely_missing_codes

FEW_FAR = 3  # different values at either end; more must lie together, past the widest gap
STUDENT_AGES = set(range(16, 36))
FEW_ROWS = 10
FEW_CLUSTERS = 100  # by the criterion and the stored run of studies/clustered.py
_IDENTIFIER = re.compile(
    r"(.*[ _.])?(id|pid|ppt?|subj(ect)?|participant|respondent|person)([ _.]?(id|nr|no|number))?",
    re.IGNORECASE,
)


def about(column: Column, role: str, keep: np.ndarray, used: pd.Index) -> list[str]:
    said, values = [column.caution] * bool(column.caution), column.values[keep]
    if (absent := np.isnan(values)).any():
        values, used = values[~absent], used[~absent]
    if len(values) < FEW_ROWS or column.events:  # so few values are no sign of anything
        return said
    said += odd_values(column, role, values, used)
    if role in ("cause", "moderator"):
        return said + codes_or_quantity(column, values) + lone_groups(column, values)
    return said + (two_values(column, values) if role in ("mediator", "outcome") else [])


def odd_values(column: Column, role: str, values: np.ndarray, rows: pd.Index) -> list[str]:
    """Codes for a missing value, and values far from all the others. `values` has no NaN."""
    if column.groups is not None:
        return _odd_groups(column, values)
    codes = likely_missing_codes(values)
    is_given = role not in ("mediator", "outcome")
    far = [value for value in far_values(values, is_given=is_given) if value not in codes]

    def listed(odd: list[float]) -> str:
        where = rows[np.isin(values, odd)].tolist()
        more = f" and {len(where) - 3:,} more" if len(where) > 3 else ""
        numbers = " and ".join(f"{value:.10g}" for value in odd[:6]) + " and others" * (
            len(odd) > 6
        )
        return f"{numbers} (row {', '.join(map(repr, where[:3]))}{more}, by the data's index)"

    found = []
    if codes:
        found.append(_code_caution(column, listed(codes)))
    if far:
        rest = values[~np.isin(values, [*far, *codes])]
        found.append(
            f"Column {column.name!r} contains {listed(far)}, far from all its other values "
            f"({rest.min():.4g} to {rest.max():.4g}). If that is a typing slip, correct it; if it "
            "is a code for a missing value, replace it with NaN or list it in read_data's missing=."
        )
    return found


def far_values(values: np.ndarray, *, is_given: bool = True) -> list[float]:
    """Those beyond a wide gap: as a rule twice the range of the rest, and more in a long tail.

    A column `is_given` unless it is a mediator or an outcome.
    """
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) < 3:
        return []
    steps, below = np.diff(distinct), np.cumsum(counts) / len(values)
    lows, highs = _cuts(steps, below[:-1]), _cuts(steps[::-1], 1 - below[-2::-1])
    if 2 * steps.max() < distinct[-1 - highs[0]] - distinct[lows[0]]:
        return []  # the quick answer for most measurements
    median = float(np.median(values))
    for low, high in itertools.product(lows, highs):
        kept = slice(low, len(distinct) - high)
        if len(rest := distinct[kept]) < 2 or not low + high:
            continue
        needed = _gaps_needed(rest, counts[kept], median)
        if (
            low
            and len(rest) > 20
            and rest[0] >= 0 > distinct[low - 1]
            and distinct[low - 1] % 1 == 0
        ):
            # A negative whole number among amounts need not be so far.
            needed[0] = min(needed[0], max(median - rest[0], (rest[-1] - rest[0]) / 2))
        if (not low or steps[low - 1] >= needed[0]) and (not high or steps[-high] >= needed[1]):
            is_far = (distinct < rest[0]) | (distinct > rest[-1])
            # So common a value is an arm of the design, such as a high dose, and not a stray.
            is_arm = counts >= (0.2 if is_given else 0.5) * len(values)
            if is_given and set(rest) <= STUDENT_AGES:
                is_far &= ~np.isin(distinct, range(18, 66))  # mature students
            return distinct[is_far & (~is_arm | ((distinct < 0) & (rest[0] >= 0)))].tolist()
    return []


def _cuts(steps: np.ndarray, share_beyond: np.ndarray) -> list[int]:
    """How many different values might be strays at one end, the most first."""
    cuts = list(range(min(FEW_FAR, len(steps)), -1, -1))
    outer = steps[share_beyond <= 0.1]
    widest = int(outer.argmax()) if len(outer) else 0
    is_cluster = widest >= FEW_FAR and 2 * outer[:widest].sum() <= outer[widest]
    return [widest + 1, *cuts] if is_cluster else cuts


def _gaps_needed(rest: np.ndarray, counts: np.ndarray, median: float) -> list[float]:
    span, least = rest[-1] - rest[0], max(2, 16 / len(rest))  # few values say little of a range
    share_above = min(max((rest[-1] - median) / span, 0.01), 0.99)
    tails = 1 / share_above - 1, 1 / (1 - share_above) - 1
    # A rating scale has no tail past a point that several have chosen.
    is_scale = len(rest) == span + 1 >= 5 and rest[0] >= -5 and rest[-1] <= 11
    return [
        span if is_scale and counts[end] >= 4 else min(least * max(tails[end], 1), 10) * span
        for end in (0, -1)
    ]


def codes_or_quantity(column: Column, values: np.ndarray) -> list[str]:
    """For a cause or moderator: three arms coded 1, 2, 3 look just like three doses."""
    if column.groups is not None or column.is_settled:
        return []
    if (values != np.rint(values)).any() or len(distinct := np.unique(values)) not in (3, 4):
        return []
    listed = ", ".join(str(int(value)) for value in distinct)
    return [
        f"Column {column.name!r} has only the values {listed}, and was analysed as a quantity. "
        "If they are codes for groups, pass "
        f"categorical=[{column.name!r}]; if they are amounts, numeric=[{column.name!r}]."
    ]


def two_values(column: Column, values: np.ndarray) -> list[str]:
    others = values[values != values[0]]
    if column.is_settled or not (others == others[0]).all():
        return []
    return [
        f"Column {column.name!r} takes only two values. A binary mediator or outcome is outside "
        "the linear model fitted here, so the effects are rough at best. With one mediator, pass "
        f"binary=[{column.name!r}]."
    ]


def lone_groups(column: Column, values: np.ndarray) -> list[str]:
    """A typing slip in a two-group X would otherwise turn into a third group unnoticed."""
    if column.groups is None:
        return []
    return [
        f"The group {column.groups[code]!r} of {column.name!r} has only one row. Is it a typing "
        "slip?"
        for code in np.flatnonzero(np.bincount(values.astype(int)) == 1)
    ]


def few_rows(n: int, n_given: int) -> list[str]:
    rest = f" of {n_given:,}" if n_given > n else ""
    text = (
        f"Too few rows to trust: only {n}{rest} could be analysed. No interval is reliable with "
        f"fewer than {FEW_ROWS}, and the bootstrap needs many more."
    )
    return [text] * (n < FEW_ROWS)


def statistics_as_cases(data: pd.DataFrame, columns: list[Column], keep: np.ndarray) -> list[str]:
    """A table that pandas read still has the means and SDs that stood under it in the sheet."""
    numbers = [column.values for column in columns if column.groups is None][:6]  # evidence enough
    if "notes" in data.attrs or len(numbers) < 2:  # read_data has looked already
        return []
    if not (rows := [row for row in final_statistics(np.array(numbers).T) if keep[row]]):
        return []
    where = ", ".join(map(repr, data.index[rows].tolist()))
    return [
        f"Statistics of the rows above, such as means (row {where}, by the data's index), were "
        "analysed as participants. Drop them, or open the file with read_data, which does so."
    ]


def repeated_people(data: pd.DataFrame, used: list[Hashable]) -> list[str]:
    """An identifier that the model does not know of, whose values come up again and again."""
    for i, name in enumerate(data.columns):
        if isinstance(name, str) and _IDENTIFIER.fullmatch(name) and name not in used:
            ids = data.iloc[:, i].dropna()
            distinct = (ids if ids.dtype.kind in "iuf" else ids.astype(str)).nunique()
            if 5 <= distinct < 0.9 * len(ids):
                return [
                    f"Column {name!r} has {distinct:,} different values in {len(ids):,} rows, but "
                    "the rows were analysed as independent. If several belong to one person or "
                    f"group, pass cluster={name!r}; if not, drop or rename that column."
                ]
    return []


def large_cluster(labels: pd.Index, sizes: np.ndarray) -> list[str]:
    """It may be all those whose identifier is missing."""
    second, largest = np.sort(sizes)[-2:]
    if largest < max(4 * second, sizes.sum() / 5):
        return []
    return [
        f"The cluster {str(labels[sizes.argmax()])!r} of {labels.name!r} holds "
        f"{largest / sizes.sum():.0%} of the rows. If that is a code for a missing value, replace "
        "it with NaN. If not, the intervals are less reliable than the number of clusters suggests."
    ]


def few_clusters(name: str, sizes: np.ndarray) -> list[str]:
    if len(sizes) >= FEW_CLUSTERS:
        return []
    return [
        f"{name!r} has only {len(sizes)} clusters. With fewer than {FEW_CLUSTERS}, bootstrap "
        "intervals tend to be too narrow: slightly from 30 clusters up, and badly with 10. Test "
        "the effect with p_value('joint_significance'). For a product of two paths, "
        "interval('product') misses less often, and is adequate from 40 clusters."
    ]


def _odd_groups(column: Column, values: np.ndarray) -> list[str]:
    groups = column.codes or column.groups or []
    names = [str(groups[code]) for code in np.flatnonzero(np.bincount(values.astype(int)))]
    numbers = [float(name) for name in names if re.fullmatch(r"-?\d+(\.\d+)?", name)]
    codes = likely_missing_codes(np.array(numbers), among_words=len(numbers) < len(names))
    odd = [f"{code:g}" for code in codes]
    odd += [repr(name) for name in names if name.lower() in ("nan", "<na>", "n/a")]
    return [_code_caution(column, " and ".join(odd))] if odd else []


def _code_caution(column: Column, codes: str) -> str:
    return (
        f"Column {column.name!r} contains {codes}, which may be a code for a missing value but "
        f"was analysed as a {'group' if column.groups else 'number'}. If it is a code, replace it "
        "with NaN, or list it in read_data's missing=."
    )
